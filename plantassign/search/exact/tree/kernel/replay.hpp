// The port of `replay.py`. It gives the kernel's own figures for a design, which the proof compares with the
// evaluator's.
#pragma once

#include "states.hpp"

class Replay {
public:
    double cycle_h = 0;
    int units = 0, floors = 0;

    Replay(const Problem& problem, const RecipePart& layout) : problem(problem), layout(layout) {}

    // Walks a line and its branches, from the step that it is tied to. False if the design does not fit.
    bool walk(const Successors* successors, double overhang_h, Mask here, int turns) {
        Dict<int, HoldTime> holds;
        while (successors) {
            if (successors->options.size() != 1) return false;
            const StepOption& option = *successors->options[0];
            const Mask& mask = layout.fixed(option.block)->second[option.stage];
            bool backward = successors->backward;
            int climb =
                climb_between(problem, backward ? mask : here, backward ? here : mask, option.turns == turns);
            if (climb == NO_PIPE) return false;
            floors += climb;
            double move_h = successors->move_h * share((here & mask).count(), here.count(), mask.count());
            Dict<int, HoldTime> next;
            for (auto [unit, hold] : holds.entries)
                if (!mask.has(unit)) end_stay(unit, hours_held(hold, move_h + option.entry_h), turns);
            mask.for_each([&](int unit) {
                HoldTime* kept = holds.find(unit);
                next.add(unit, hold_after(kept ? carried_hold(*kept, move_h) : new_hold(move_h, overhang_h),
                                          option));
            });
            holds = next, here = mask, turns = option.turns, overhang_h = option.exit_h,
            successors = option.onward;
            for (auto [branch, branch_h] : option.branches)
                if (!walk(branch, branch_h, here, turns)) return false;
        }
        for (auto [unit, hold] : holds.entries) end_stay(unit, hours_held(hold, 0.0), turns);
        return true;
    }

private:
    const Problem& problem;
    const RecipePart& layout;

    void end_stay(int unit, double hours, int turns) {
        cycle_h = std::max(cycle_h, (hours + problem.turnaround[unit]) / turns);
        units++;
    }
};
