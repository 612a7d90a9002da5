// The port of `InterpretedRelaxation` in `interpreted.py`.
#pragma once

#include "search.hpp"

class Relaxation {
public:
    vector<Mask> sets;
    vector<int> needs;

    Relaxation(const Problem& problem, const Query& query, bool backward, const Poll& poll)
        : problem(problem), options(problem, query, backward) {
        if (options.start->options.empty()) return;
        count_sets();
        Tally need = bounds.emplace(options, *tallies, problem.limits, poll).need;
        if (need == IMPOSSIBLE || !tallies->covers(tallies->stock, need)) return;
        sets = tallies->sets;
        needs.assign((*tallies)[need], (*tallies)[need] + sets.size());
    }

    std::unique_ptr<DepthFirstSearch> search(vector<int> order, vector<Mask> twins, const Mask& scarce,
                                             const Mask& core) {
        return std::make_unique<DepthFirstSearch>(problem, options, tallies.value(), bounds.value(),
                                                  std::move(order), std::move(twins), scarce, core);
    }

private:
    const Problem& problem;
    StepOptions options;
    optional<Tallies> tallies;
    optional<CompletionBounds> bounds;

    void count_sets() {
        Dict<Mask, int> uses;
        Mask everything;
        for (const StepOption& option : options.every) {
            if (option.pool) uses.get(option.pool, [] { return 0; })++;
            everything |= option.pool;
        }
        auto commonest = std::move(uses.entries);
        std::stable_sort(commonest.begin(), commonest.end(),
                         [](const auto& a, const auto& b) { return a.second > b.second; });
        vector<Mask> pools;
        for (const auto& entry : commonest)
            if (int(pools.size()) < problem.limits.max_pools) pools.push_back(entry.first);
        std::sort(pools.begin(), pools.end());
        tallies.emplace(everything, pools, problem.limits.max_pools);
    }
};
