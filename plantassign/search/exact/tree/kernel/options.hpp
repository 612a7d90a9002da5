// The port of `options.py`.
#pragma once

#include <cmath>

#include "tables.hpp"

struct StepOption;

struct Successors {
    vector<const StepOption*> options;
    double move_h;
    bool may_share, backward;
    int height;
};

struct StepOption {
    int block, arrangement, stage, size, slots, turns;
    Mask pool;
    vector<Mask> one_from_each;
    const Thresholds* longest_hold;
    double hours, entry_h, exit_h;
    const Successors* onward;
    vector<pair<const Successors*, double>> branches = {};
    double lead_h = 0, over_h = 0;
    int index = 0;  // in `every`

    const Mask& units_fit_for(double held_h) const { return longest_hold->at_least(held_h); }
};

class StepOptions {
public:
    std::deque<StepOption> every;
    const Successors* start = nullptr;

    StepOptions(const Problem& problem, const Query& query, bool backward, const RecipePart& part = {})
        : problem(problem),
          query(query),
          part(part),
          is_timed(query.throughput != 0 || !part.blocks.empty()),
          into_line(problem.lines.size()) {
        for (const Line& each : problem.lines) {
            vector<int> blocks = each.blocks;
            std::erase_if(blocks, [&](int block) { return !part.has(block); });
            if (!blocks.empty())
                start = into_line[each.index] = line(blocks, each.is_side || (backward && each.is_main));
        }
    }

private:
    // Where the walk stands.
    struct Place {
        int block, arrangement, stage;
        const Successors* onward;
        bool backward;
    };
    struct LoadCount {
        double further_h;
        Mask at_most, just;
    };

    const Problem& problem;
    const Query& query;  // like `part`, only while the options are built
    const RecipePart& part;
    const bool is_timed;
    vector<const Successors*> into_line;
    std::deque<Successors> all_successors;
    vector<LoadCount> counts;
    std::array<Thresholds, MAX_STEP + 1> fit_by_turns;

    double hours(Linear time) const { return is_timed ? time.fixed + time.scaled * query.high : 0.0; }
    const Successors* keep(Successors made) { return &all_successors.emplace_back(std::move(made)); }
    const Arrangement& arrangement_at(Place at) const {
        return query.blocks[at.block]->arrangements[at.arrangement];
    }

    const Thresholds* units_fit_for_turns(int turns) {
        Thresholds& fit = fit_by_turns[turns];
        if (fit.masks.empty()) {
            double cycle_h = query.throughput ? query.high * problem.batch_size / query.throughput : INF;
            fit = problem.by_short_turnaround;
            for (double& value : fit.values) value += turns * cycle_h;
        }
        return &fit;
    }

    const Successors* line(const vector<int>& blocks, bool backward) {
        const Successors* onward = nullptr;
        int height = 0, count = int(blocks.size());
        for (int n = 0; n < count && (!onward || !onward->options.empty()); n++) {
            int index = blocks[backward ? n : count - 1 - n];
            const Block& block = *query.blocks[index];
            vector<const StepOption*> options;
            options.reserve(2 * block.arrangements.size());
            for (int each = 0; each < int(block.arrangements.size()); each++)
                if (Place at{index, each, 0, onward, backward}; permits(at))
                    for (const StepOption* option : first_steps(at)) options.push_back(option);
            const Link& link = backward ? block.outlet : block.inlet;
            height += block.max_series;
            for (int branch : block.branch_lines) height += into_line[branch]->height;
            onward = keep({std::move(options), hours(link.time), link.may_share, backward, height});
        }
        return onward;
    }

    bool permits(Place at) const {
        if (const Choice* fixed = part.fixed(at.block)) return at.arrangement == fixed->first;
        const Arrangement& each = arrangement_at(at);
        bool is_narrow = !query.widest || (query.widest > 1 ? each.step_size : each.size) <= query.widest;
        return is_narrow && (is_timed || each.turns == 1);
    }

    vector<const StepOption*> first_steps(Place at) {
        const Arrangement& arrangement = arrangement_at(at);
        double slack = 1 + problem.limits.tolerance;
        Mask fitting = arrangement.holding.at_least(query.low / slack) &
                       arrangement.stirring.at_least(-query.high * slack);
        vector<const StepOption*> options;
        if ((fitting & query.allowed[at.block]).count() < arrangement.size) return options;
        int stages = int(arrangement.stages.size());
        for (int n = 0; n < stages && (!n || !options.empty()); n++) {
            if (n)
                at.onward = keep({options, hours(query.blocks[at.block]->move), false, at.backward,
                                  height_of(*options[0])});
            at.stage = at.backward ? n : stages - 1 - n;
            size_t first = every.size();
            add_steps(at, fitting);
            for (options.clear(); first < every.size(); first++) {
                every[first].index = int(first);
                options.push_back(&every[first]);
            }
        }
        return options;
    }

    void add_steps(Place at, const Mask& fitting) {
        const Arrangement& arrangement = arrangement_at(at);
        int size = arrangement.step_size, turns = arrangement.turns;
        const Thresholds* fit = units_fit_for_turns(turns);
        const Choice* fixed = part.fixed(at.block);
        Mask allowed = fitting & (fixed ? fixed->second[at.stage] : query.allowed[at.block]);
        for (const PacedStep& time : arrangement.stages[at.stage]) {
            for (auto [further_h, pool, slowest] :
                 load_counts(arrangement, is_timed ? allowed & time.units : allowed, time)) {
                double own_h = hours(time.length) + further_h;
                pool &= fit->at_least(own_h);
                vector<Mask> required = is_timed ? time.one_from_each : vector<Mask>();
                if (size > 1 && pool & ~slowest) required.push_back(slowest);
                if (pool.count() < size ||
                    !std::all_of(required.begin(), required.end(),
                                 [&, pool = pool](const Mask& must) { return bool(pool & must); }))
                    continue;
                double entry_h = further_h + hours(at.backward ? time.outlet_overhang : time.inlet_overhang);
                double exit_h = further_h + hours(at.backward ? time.inlet_overhang : time.outlet_overhang);
                StepOption option{at.block, at.arrangement,      at.stage, size,  size / turns, turns,
                                  pool,     std::move(required), fit,      own_h, entry_h,      exit_h,
                                  at.onward};
                add_with_branches(std::move(option), time, further_h, at.backward);
            }
            if (!is_timed) break;
        }
    }

    const vector<LoadCount>& load_counts(const Arrangement& arrangement, const Mask& pool,
                                         const PacedStep& time) {
        if (arrangement.one_load.empty() || !is_timed) return counts = {{0.0, pool, pool}};
        counts.clear();
        Mask so_far;
        for (const auto& [one_load, units] : arrangement.one_load) {
            if (!(units & pool)) continue;
            double loads = std::max(1.0, std::ceil(query.low / one_load / (1 + problem.limits.tolerance)));
            double further_h = (loads - 1) * time.load_h;
            if (counts.empty() || counts.back().further_h != further_h) counts.push_back({further_h, {}, {}});
            so_far |= units & pool;
            counts.back().just |= units & pool;
            counts.back().at_most = arrangement.size > 1 ? so_far : counts.back().just;
        }
        return counts;
    }

    // Each call gives the option its next branch, once for each overhang that the branch can have on it.
    void add_with_branches(StepOption option, const PacedStep& time, double further_h, bool backward) {
        if (option.branches.size() == time.branches.size()) {
            if (backward) std::swap(option.lead_h, option.over_h);
            every.push_back(std::move(option));
            return;
        }
        const Branch& branch = time.branches[option.branches.size()];
        const Successors& way = *into_line[branch.line];
        vector<double> overhangs;
        for (const StepOption* entry : way.options) overhangs.push_back(entry->entry_h);
        std::sort(overhangs.begin(), overhangs.end());
        overhangs.erase(std::unique(overhangs.begin(), overhangs.end()), overhangs.end());
        for (double overhang : overhangs) {
            StepOption copy = option;
            double loads_h = branch.after_loads ? further_h : 0.0;
            if (branch.is_side)
                copy.lead_h = std::max(copy.lead_h, overhang - hours(branch.start) - loads_h);
            else
                copy.over_h = std::max(copy.over_h, overhang + hours(branch.end) + loads_h - option.hours);
            Successors matching = way;
            std::erase_if(matching.options,
                          [&](const StepOption* entry) { return entry->entry_h != overhang; });
            copy.branches.emplace_back(keep(std::move(matching)), further_h + hours(branch.overhang));
            add_with_branches(std::move(copy), time, further_h, backward);
        }
    }

    static int height_of(const StepOption& option) {
        int height = 1 + (option.onward ? option.onward->height : 0);
        for (const auto& branch : option.branches) height += branch.first->height;
        return height;
    }
};
