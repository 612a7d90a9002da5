// The port of `states.py`. A packed mask is here a mask for each slot, and no masks at all let any units
// pass.
#pragma once

#include "bounds.hpp"

using HoldTime = pair<double, double>;
using SlotMasks = Few<Mask>;

inline HoldTime new_hold(double move_h, double overhang_h) { return {move_h + overhang_h, 0.0}; }
inline HoldTime carried_hold(HoldTime hold, double move_h) {
    return {hold.first + move_h, hold.second - move_h};
}
inline double hours_held(HoldTime hold, double rest_h) { return hold.first + std::max(hold.second, rest_h); }
inline HoldTime hold_after(HoldTime hold, const StepOption& option) {
    return {std::max(hold.first, option.lead_h) + option.hours,
            std::max(hold.second - option.hours, option.over_h)};
}

// Staggered units all stand in the one slot.
inline bool fill(Units units, const SlotMasks& slots) {
    for (int n = 0; slots.count && n < units.count(); n++)
        if (!slots[slots.count > 1 ? n : 0].has(units[n])) return false;
    return true;
}

struct Requirement {
    SlotMasks slots;
    vector<Mask> one_from_each;
    Tally need;
};

struct Transitions;

struct State {
    const StepOption* option;
    Few<HoldTime> holds;
    vector<Requirement> requirements;
    SlotMasks able;
    Tally need;
    const Transitions* transitions = nullptr;
};

struct Transition {
    State* state;
    Few<int> kept;
    SlotMasks slots;
    int added;  // `new` in Python
    Mask pool;

    auto key() const { return std::tie(state, kept, slots, added, pool); }
    bool operator==(const Transition&) const = default;
};

struct Transitions {
    vector<Transition> each;
    bool backward;
    int turns, height;
};

class States {
public:
    States(CompletionBounds& bounds, Arithmetic& tallies) : bounds(bounds), tallies(tallies) {}

    const Transitions* into_line(const Successors& successors, double overhang_h, int turns) {
        return entries.get({&successors, overhang_h, turns}, [&] {
            vector<Transition> each;
            for (const StepOption* option : successors.options)
                if (State* first =
                        state_of(*option, {option->slots, new_hold(successors.move_h, overhang_h)}))
                    each.push_back({first, {}, {}, option->size, union_of(first->able)});
            return shared(std::move(each), successors, turns);
        });
    }

    const Transitions* onward(State& state) {
        if (state.transitions) return state.transitions;
        const StepOption& present = *state.option;
        const Successors& successors = *present.onward;
        vector<Transition> each;
        for (const StepOption* option : successors.options) {
            int most = successors.may_share && option->turns == present.turns
                           ? std::min(present.slots, option->slots)
                           : 0;
            for (int count = 0; count <= most; count++)
                for_each_combination(present.slots, count, [&](const Few<int>& kept) {
                    if (auto way = transition(state, *option, kept, successors.move_h)) each.push_back(*way);
                });
        }
        return state.transitions = shared(std::move(each), successors, present.turns);
    }

private:
    // Compares the transitions that it points at, so that a key need not be a copy of them.
    struct ByContent {
        const Transitions* ways;
        auto key() const { return std::tie(ways->turns, ways->height, ways->each); }
        bool operator==(const ByContent& other) const { return key() == other.key(); }
    };

    CompletionBounds& bounds;
    Arithmetic& tallies;
    Dict<pair<const StepOption*, Few<HoldTime>>, std::unique_ptr<State>> states;
    Dict<ByContent, std::unique_ptr<Transitions>> distinct;
    Dict<tuple<const Successors*, double, int>, const Transitions*> entries;

    const Transitions* shared(vector<Transition> each, const Successors& successors, int turns) {
        auto order = [&](const Transition& way) {
            return pair(way.added + tallies.total(way.state->need), way.added);
        };
        std::stable_sort(each.begin(), each.end(),
                         [&](const auto& a, const auto& b) { return order(a) < order(b); });
        std::unique_ptr<Transitions> made(
            new Transitions{std::move(each), successors.backward, turns, successors.height});
        return distinct.get({made.get()}, [&] { return std::move(made); }).get();
    }

    optional<Transition> transition(const State& state, const StepOption& option, Few<int> kept,
                                    double move_h) {
        const StepOption& present = *state.option;
        move_h *= share(kept.count, present.slots, option.slots);
        int added = option.slots - kept.count;
        Few<HoldTime> holds;
        for (int slot : kept) holds.add(carried_hold(state.holds[slot], move_h));
        holds.add(added, new_hold(move_h, present.exit_h));
        State* following = state_of(option, holds);
        if (!following) return {};
        SlotMasks masks;
        for (int slot = 0; slot < present.slots; slot++) {
            masks.add(kept.has(slot)
                          ? following->able[kept.index(slot)]
                          : present.units_fit_for(hours_held(state.holds[slot], move_h + option.entry_h)));
            if (!(masks[slot] & state.able[slot])) return {};
        }
        while (present.turns > 1 && kept.count && kept.count < present.size) kept.add(int(kept.count));
        return Transition{following, kept, masks, added * option.turns,
                          added ? following->able[option.slots - 1] : Mask()};
    }

    State* state_of(const StepOption& option, const Few<HoldTime>& arriving) {
        return states.get({&option, arriving}, [&] { return build(option, arriving); }).get();
    }

    std::unique_ptr<State> build(const StepOption& option, const Few<HoldTime>& arriving) {
        State state{&option, {}, {}, {option.slots, Mask()}, IMPOSSIBLE};
        for (HoldTime hold : arriving) state.holds.add(hold_after(hold, option));
        for (const auto& [remaining, need] : bounds.after[option.index]) {
            SlotMasks by_slot(option.slots, Mask()), by_remainder(option.slots, Mask());
            for (int rest = 0; rest < option.slots; rest++) {
                const auto& [rest_h, suited] = remaining[rest];
                for (int slot = 0; slot < option.slots; slot++) {
                    Mask bearing =
                        option.pool & suited & option.units_fit_for(hours_held(state.holds[slot], rest_h));
                    by_slot[slot] |= bearing;
                    by_remainder[rest] |= bearing;
                }
            }
            if (by_slot.has(Mask()) || by_remainder.has(Mask())) continue;
            vector<Mask> one_from_each = option.one_from_each;
            for (const Mask& mask : by_remainder)
                if (mask != union_of(by_remainder)) one_from_each.push_back(mask);
            state.requirements.push_back({by_slot, std::move(one_from_each), need});
            state.need = tallies.least(state.need, need);
            for (int slot = 0; slot < option.slots; slot++) state.able[slot] |= by_slot[slot];
        }
        return state.need == IMPOSSIBLE ? nullptr : std::make_unique<State>(std::move(state));
    }
};
