// The port of `subsets.py`.
#pragma once

#include "families.hpp"
#include "nodes.hpp"
#include "picks.hpp"

struct TooWide {};

// Whether each sender reaches one of the new units. That is all that two pairs need, and a first test for
// more.
inline bool first_two_reach(const Extension& extension, const vector<Mask>& pipes, const Mask& added) {
    return !extension.senders.count ||
           (added & pipes[extension.senders[0]] && added & pipes[extension.senders[1]]);
}

class SubsetSweep {
public:
    const Mask core;
    Dict<int, Mask> usable;

    SubsetSweep(const Mask& core, const Problem& problem, Nodes& nodes, Tallies& tallies, Picks& picks)
        : core(core),
          problem(problem),
          nodes(nodes),
          tallies(tallies),
          picks(picks),
          words(1 << std::max(0, core.count() - 6)),
          waiting(nodes.root->height + 1) {
        core.for_each([&](int unit) { core_units.push_back(unit); });
        for (const Mask& set : tallies.sets)
            counted.push_back({subset(set), set.count(), (set & ~core).count()});
        reaching(*nodes.root)[0] = 1;
    }

    bool is_dead(const Node& node, const Mask& taken) const {
        return node.swept >= 0 && !records[node.swept].dead.empty() &&
               contains(records[node.swept].dead, subset(taken));
    }

    bool run(const Poll& spend) {
        for (; waiting.size() > 1; waiting.pop_back()) {
            while (!waiting.back().empty()) {
                spend();
                Node& node = *waiting.back().back();
                waiting.back().pop_back();
                pass(node);
            }
        }
        bool can_finish = nodes.done.swept >= 0;
        if (can_finish) mark_dead();
        edges = {}, spare = {}, passed = {};
        return can_finish;
    }

private:
    struct Record {
        DenseFamily gathering;  // the subsets that reach it, until it is passed
        SparseFamily alive = {}, dead = {};
        size_t first_edge = 0;
    };
    struct Edge {
        int child, block;
        Subset subset;
        Mask units;
    };
    struct CorePick {
        Units units;
        Mask mask;
        Subset subset;
    };
    struct CountedSet {
        Subset inside;
        int size, outside;
    };

    const Problem& problem;
    Nodes& nodes;
    Tallies& tallies;
    Picks& picks;
    const int words;
    vector<int> core_units, passed;
    vector<CountedSet> counted;
    vector<vector<Node*>> waiting;
    vector<Record> records;
    vector<Edge> edges;
    vector<DenseFamily> rooms, spare;
    Dict<pair<Mask, int>, vector<CorePick>> core_picks;
    SparseFamily family, moved;

    Subset subset(const Mask& units) const {
        int bits = 0;
        for (int n = 0; n < int(core_units.size()); n++) bits |= units.has(core_units[n]) << n;
        return Subset(bits);
    }

    DenseFamily& reaching(Node& node) {
        if (node.swept < 0) {
            if (spare.empty()) spare.emplace_back(words);
            node.swept = int(records.size());
            records.push_back({std::move(spare.back())});
            spare.pop_back();
            waiting[node.height].push_back(&node);
        }
        return records[node.swept].gathering;
    }

    void pass(Node& node) {
        SparseFamily own = drained(records[node.swept].gathering);
        spare.push_back(std::move(records[node.swept].gathering));
        records[node.swept].first_edge = edges.size();
        for (const Extension& extension : nodes.extensions(node)) {
            // The room for this tally lies within the room for the state's own, so one test does for both.
            Tally need = tallies.sum(extension.way->state->need, node.then->need);
            if (int added = extension.way->added)
                need = tallies.sum(need, tallies.times(tallies.of_any(extension.pool), added));
            const Word* room = room_for(need);
            select(family, own,
                   [&](int position, Word word) { return pair(position, word & room[position]); });
            if (!family.empty()) hand_on(node, extension);
        }
        records[node.swept].alive = std::move(own);
        passed.push_back(node.swept);
    }

    void hand_on(Node& node, const Extension& extension) {
        const vector<Mask>& pipes = nodes.pipes_from(node);
        for (const CorePick& pick : list(extension.pool, extension.way->added)) {
            if (!first_two_reach(extension, pipes, pick.mask)) continue;
            Subset taken = pick.subset;
            select(moved, family, [&](int position, Word word) {
                return pair(position | taken.high, (word & taken.lacking & -Word(!(position & taken.high)))
                                                       << taken.low);
            });
            if (moved.empty()) continue;
            Mask there = extension.kept.mask() | pick.mask;
            if (extension.senders.count > 2 && nodes.climb(node, there, true) == NO_PIPE) continue;
            bool is_new;
            Node* child = nodes.child(extension, pick.units, node.then, is_new);
            if (!child) continue;
            const Word* room = room_for(child->need);
            if (std::none_of(moved.begin(), moved.end(),
                             [&](auto each) { return each.second & room[each.first]; }))
                continue;
            Word* gathering = reaching(*child).data();
            for (auto [position, word] : moved) gathering[position] |= word & room[position];
            edges.push_back({child->swept, extension.way->state->option->block, taken, there});
        }
    }

    // From the end back to the root. Until then, a record's `alive` has all the subsets that reach it.
    void mark_dead() {
        Record& last = records[nodes.done.swept];
        last.alive = drained(last.gathering);
        DenseFamily reached(words), finishing(words);
        for (; !passed.empty(); passed.pop_back()) {
            Record& record = records[passed.back()];
            for (auto [position, word] : record.alive) reached[position] = word;
            for (; edges.size() > record.first_edge; edges.pop_back()) {
                const auto& [child, block, taken, units] = edges.back();
                Word any = 0;
                for (auto [position, word] : records[child].alive) {
                    int before = position & ~taken.high;
                    word = word >> taken.low & taken.lacking & reached[before] &
                           -Word((position & taken.high) == taken.high);
                    finishing[before] |= word;
                    any |= word;
                }
                if (any) usable.get(block, [] { return Mask(); }) |= units;
            }
            for (auto [position, word] : std::exchange(record.alive, {})) {
                if (finishing[position]) record.alive.emplace_back(position, finishing[position]);
                if (word != finishing[position])
                    record.dead.emplace_back(position, word & ~finishing[position]);
                reached[position] = finishing[position] = 0;
            }
        }
        for (Record& record : records) record.alive = {};
    }

    // Changes each word and its position, and keeps those that are not 0. It has no branch, which would be
    // mispredicted.
    template <class Change>
    static void select(SparseFamily& into, const SparseFamily& from, Change change) {
        into.resize(from.size());
        auto* next = into.data();
        for (auto [position, word] : from) {
            *next = change(position, word);
            next += next->second != 0;
        }
        into.resize(next - into.data());
    }

    const Word* room_for(Tally need) {
        if (need >= int(rooms.size())) rooms.resize(2 * need + 1);
        if (DenseFamily& room = rooms[need]; room.empty()) {
            room.assign(words, ~Word(0));
            for (int field = 0; field < int(counted.size()); field++)
                if (int count = tallies[need][field]; count > counted[field].outside)
                    keep_with_at_most(room, counted[field].inside, counted[field].size - count);
        }
        return rooms[need].data();
    }

    const vector<CorePick>& list(const Mask& pool, int count) {
        return core_picks.get({pool, count}, [&] {
            if (count_combinations(pool.count(), count) > problem.limits.max_swept_picks) throw TooWide();
            vector<int> ordered = picks.in_order(pool);
            vector<CorePick> listed;
            for_each_combination(int(ordered.size()), count, [&](const Few<int>& chosen) {
                Units units;
                for (int position : chosen) units.add(ordered[position]);
                listed.push_back({units, units.mask(), subset(units.mask())});
            });
            return listed;
        });
    }
};
