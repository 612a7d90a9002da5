// The port of `search.py`.
#pragma once

#include "subsets.hpp"

struct OutOfEffort {};

class DepthFirstSearch {
    const Limits& limits;
    Tallies& tallies;
    const Poll* poll = nullptr;  // Python could not collect a cycle through a callback that we kept.
    Nodes nodes;
    Picks picks;

public:
    SubsetSweep sweep;
    double visits = 0;

    DepthFirstSearch(const Problem& problem, const StepOptions& options, Tallies& tallies,
                     CompletionBounds& bounds, vector<int> order, vector<Mask> twins, const Mask& scarce,
                     const Mask& core)
        : limits(problem.limits),
          tallies(tallies),
          nodes(problem, options, tallies, bounds),
          picks(tallies, limits, std::move(order), std::move(twins), [this] { pause(); }),
          sweep(core, problem, nodes, tallies, picks),
          sweep_after(core ? limits.visits_before_sweep * nodes.root->height : INF),
          room(limits.max_stored),
          spares(size_t(nodes.root->height + 2) * tallies.fields) {
        picks.make_exclusive(scarce | core);
        std::copy_n(tallies[tallies.stock], tallies.fields, spares.begin());
    }

    std::int64_t stored() const { return nodes.stored + picks.stored / 2; }

    optional<vector<Placement>> find(Cost max_cost, double effort, const Poll& caller) {
        last_visit = visits + effort, poll = &caller;
        counts_floors = (max_cost + 1) % limits.unit_cost != 0;
        while (!is_refuted) {
            found.clear();
            taken_once = taken_twice = Mask();
            if (visits >= sweep_after) {
                run_sweep();
                continue;
            }
            try {
                if (visit(*nodes.root, Mask(), spares.data(), max_cost)) return {};
            } catch (TimeToSweep) {
                continue;
            } catch (OutOfMemory) {
                nodes.thin();
                room = std::max(room + room / 50 + 10, 2 * nodes.stored);
                continue;
            }
            if (!taken_twice) return found;
            picks.make_exclusive(taken_twice.count() <= limits.few_repeats ? taken_twice : Mask::all());
        }
        return {};
    }

private:
    struct TimeToSweep {};
    struct OutOfMemory {};
    // What a visit works on. `failure` gathers Python's `cause` and `least`.
    struct Visit {
        Node& node;
        const Mask& taken;
        Count* spare;
        Cost budget;
        Nogood failure = {Mask(), NEVER};
        bool has_succeeded = false;
    };

    double sweep_after, next_pause = 0, last_visit = INF;
    std::int64_t room;
    bool is_refuted = false, counts_floors = false;
    vector<Count> spares;  // a row for each depth
    vector<Placement> found;
    Mask taken_once, taken_twice;

    void run_sweep() {
        try {
            is_refuted = !sweep.run([this] {
                visits += limits.sweeping_a_node;
                if (visits >= next_pause) check_limits();
            });
        } catch (TooWide) {
        } catch (OutOfMemory) {
        }
        sweep_after = INF;
    }

    // A nogood, or nothing for success.
    optional<Nogood> visit(Node& node, const Mask& taken, Count* spare, Cost budget) {
        if (++visits >= next_pause) pause();
        Visit at{node, taken, spare, budget};
        for (const Extension& extension : nodes.extensions(node)) {
            const Transition& way = *extension.way;
            Cost bound = (way.added + tallies.total(way.state->need) + tallies.total(node.then->need)) *
                         limits.unit_cost;
            if (exceeds_budget(at, bound) || runs_short(at, way.state->need, node.then->need)) continue;
            at.failure.culprits |= taken & extension.pool;
            if (picks.any_of(extension.pool & ~taken, way.added,
                             [&](const Pick& pick) { return ends_visit(at, extension, pick); }))
                break;
        }
        if (at.has_succeeded) return {};
        return node.nogoods.emplace_back(at.failure);
    }

    // Tries one child. The visit ends if that finishes the design, or if no other child can.
    bool ends_visit(Visit& at, const Extension& extension, const Pick& pick) {
        if (!first_two_reach(extension, nodes.pipes_from(at.node), pick.mask)) return false;
        const StepOption& option = *extension.way->state->option;
        Cost cost = extension.way->added * limits.unit_cost;
        if (bool floors = counts_floors && at.node.units.count(); floors || extension.senders.count > 2) {
            int climb = nodes.climb(at.node, extension.kept.mask() | pick.mask,
                                    option.turns == at.node.transitions->turns);
            if (climb == NO_PIPE) return false;
            cost += floors ? climb : 0;
        }
        bool is_new;
        Node* child = nodes.child(extension, pick.units, at.node.then, is_new);
        if (is_new) visits += limits.making_a_node;
        if (!child || runs_short(at, pick.used, child->need)) return false;
        if (exceeds_budget(at, cost + tallies.total(child->need) * limits.unit_cost)) return false;
        Mask taken = at.taken | (pick.mask & picks.exclusive);
        if (sweep.is_dead(*child, taken)) return at.failure.culprits |= at.taken & sweep.core, false;
        optional<Nogood> nogood = outcome(*child, taken, at.spare, pick.used, at.budget - cost);
        if (!nogood) {
            found.emplace_back(option.block, option.arrangement, option.stage,
                               extension.kept.mask() | pick.mask);
            taken_twice |= taken_once & pick.mask;
            taken_once |= pick.mask;
            return at.has_succeeded = true;
        }
        at.failure.culprits |= nogood->culprits & at.taken;
        at.failure.least = std::min(at.failure.least, cost + nogood->least);
        return backjumps(at);
    }

    optional<Nogood> outcome(Node& child, const Mask& taken, Count* spare, Tally used, Cost budget) {
        for (const Nogood& known : child.nogoods)
            if (known.culprits.is_within(taken) && known.least > budget) return known;
        if (&child == &nodes.done) return {};
        Count* left = spare + tallies.fields;
        std::transform(spare, left, tallies[used], left, std::minus<Count>());
        return visit(child, taken, left, budget);
    }

    static bool exceeds_budget(Visit& at, Cost bound) {
        if (bound > at.budget) at.failure.least = std::min(at.failure.least, bound);
        return bound > at.budget;
    }

    bool runs_short(Visit& at, Tally a, Tally b) const {
        int field = tallies.short_field(at.spare, a, b);
        if (field) at.failure.culprits |= at.taken & tallies.sets[field - 1];
        return field;
    }

    bool backjumps(Visit& at) const {
        const Node& then = *at.node.then;
        if (then.nogoods.empty()) return false;
        Nogood nogood = then.nogoods.back();
        Cost own = std::max(0, tallies.total(at.node.need) - tallies.total(then.need)) * limits.unit_cost;
        nogood.least = std::min(NEVER, nogood.least + own);
        if (!nogood.culprits.is_within(at.taken) || nogood.least <= at.budget) return false;
        return at.failure = nogood, true;
    }

    void pause() {
        check_limits();
        if (visits >= sweep_after) throw TimeToSweep();
    }

    void check_limits() {
        next_pause = visits + limits.poll_every;
        if (visits > last_visit) throw OutOfEffort();
        if (nodes.stored > room) throw OutOfMemory();
        (*poll)();
    }
};
