// The port of `bounds.py`.
#pragma once

#include "counting.hpp"
#include "options.hpp"
#include "pipes.hpp"

using RemainingHolds = Few<pair<double, Mask>>;
using Completion = pair<RemainingHolds, Tally>;

class CompletionBounds {
public:
    vector<vector<Completion>> after;  // by the option's index
    Tally need;

    CompletionBounds(const StepOptions& options, Arithmetic& tallies, const Limits& limits, const Poll& poll)
        : after(options.every.size()), tallies(tallies), limits(limits), from(options.every.size()) {
        for (const StepOption& option : options.every) {
            if (option.slots > 2) poll();
            add(option);
        }
        need = of_line(*options.start, 0.0);
    }

    Tally of_line(const Successors& successors, double overhang_h) {
        Tally least = IMPOSSIBLE;
        for (const auto& entry : all_new(successors, overhang_h).entries)
            least = tallies.least(least, entry.second);
        return least;
    }

private:
    using Found = Dict<RemainingHolds, Tally>;

    Arithmetic& tallies;
    const Limits& limits;
    vector<vector<Completion>> from;
    Dict<pair<const Successors*, double>, Dict<double, Tally>> in_new_units;
    Dict<tuple<const Successors*, int, int, double>, vector<Completion>> across;

    void add(const StepOption& option) {
        Tally branches = NOTHING;
        for (auto [successors, overhang_h] : option.branches) {
            Tally own = of_line(*successors, overhang_h);
            if (own == IMPOSSIBLE) return;
            branches = tallies.sum(branches, own);
        }
        auto make = [&] {
            return option.onward
                       ? cross(option, *option.onward)
                       : vector<Completion>{{RemainingHolds(option.slots, {0.0, Mask::all()}), NOTHING}};
        };
        const vector<Completion>& completions =
            across.get({option.onward, option.slots, option.turns, option.exit_h}, make);
        after[option.index].reserve(completions.size());
        from[option.index].reserve(completions.size());
        for (const Completion& completion : completions) {
            RemainingHolds holds;
            for (auto [rest_h, able] : completion.first)
                if ((able &= option.pool & option.units_fit_for(option.hours + rest_h)))
                    holds.add({option.hours + rest_h, able});
            if (holds.count < option.slots) continue;
            after[option.index].push_back(completion);
            from[option.index].emplace_back(holds, tallies.sum(completion.second, branches));
        }
    }

    const Dict<double, Tally>& all_new(const Successors& successors, double overhang_h) {
        return in_new_units.get({&successors, overhang_h}, [&] {
            Dict<double, Tally> needs;
            for (const StepOption* option : successors.options)
                for (const auto& [holds, rest] : from[option->index])
                    if (Tally own = new_units(*option, holds, successors.move_h + overhang_h);
                        own != IMPOSSIBLE)
                        note(needs, successors.move_h + option->entry_h, tallies.sum(rest, own));
            return needs;
        });
    }

    Tally new_units(const StepOption& option, const RemainingHolds& holds, double filling_h) {
        Tally own = NOTHING;
        for (auto [rest_h, able] : holds) {
            able &= option.units_fit_for(filling_h + rest_h);
            if (able.count() < option.turns) return IMPOSSIBLE;
            own = tallies.sum(own, tallies.of_any(able));
        }
        return tallies.times(own, option.turns);
    }

    vector<Completion> cross(const StepOption& present, const Successors& successors) {
        Found found;
        for (auto [held_h, own] : all_new(successors, present.exit_h).entries)
            note(found, RemainingHolds(present.slots, {held_h, Mask::all()}), own);
        for (const StepOption* option : successors.options)
            if (successors.may_share && option->turns == present.turns)
                for (int kept = 1; kept <= std::min(present.slots, option->slots); kept++)
                    carry_on(found, present, *option, kept,
                             successors.move_h * share(kept, present.slots, option->slots));
        return thinned(std::move(found.entries));
    }

    void carry_on(Found& found, const StepOption& present, const StepOption& option, int kept,
                  double move_h) {
        for (const Completion& completion : from[option.index]) {
            const RemainingHolds& holds = completion.first;
            for_each_combination(holds.count, kept, [&](const Few<int>& chosen) {
                RemainingHolds carried, others;
                for (int slot = 0; slot < holds.count; slot++)
                    chosen.has(slot) ? carried.add({holds[slot].first + move_h, holds[slot].second})
                                     : others.add(holds[slot]);
                carried.add(present.slots - kept, {move_h + option.entry_h, Mask::all()});
                if (Tally own = new_units(option, others, move_h + present.exit_h); own != IMPOSSIBLE)
                    note(found, carried, tallies.sum(completion.second, own));
            });
        }
    }

    template <class Key>
    void note(Dict<Key, Tally>& found, const Key& key, Tally own) {
        Tally& least = found.get(key, [&] { return own; });
        least = tallies.least(least, own);
    }

    bool dominates(const Completion& a, const Completion& b) const {
        auto is_easier = [](const auto& x, const auto& y) {
            return x.first <= y.first && y.second.is_within(x.second);
        };
        return std::equal(a.first.begin(), a.first.end(), b.first.begin(), is_easier) &&
               tallies.covers(b.second, a.second);
    }

    vector<Completion> thinned(vector<Completion> found) {
        if (found.size() < 2) return found;
        if (int(found.size()) > limits.too_many_to_compare) found = pooled(found);
        std::sort(found.begin(), found.end(), [&](const Completion& a, const Completion& b) {
            return a.first == b.first ? tallies.is_before(a.second, b.second) : a.first < b.first;
        });
        vector<Completion> kept;
        kept.reserve(found.size());
        for (const Completion& each : found)
            if (std::none_of(kept.begin(), kept.end(),
                             [&](const Completion& other) { return dominates(other, each); }))
                kept.push_back(each);
        while (int(kept.size()) > limits.max_completions) {
            for (size_t n = 0; n < kept.size(); n += 2) {
                const Completion &a = kept[n], &b = kept[std::min(n + 1, kept.size() - 1)];
                kept[n / 2] = {easiest(a.first, b.first), tallies.least(a.second, b.second)};
            }
            kept.resize((kept.size() + 1) / 2);
        }
        return kept;
    }

    static vector<Completion> pooled(const vector<Completion>& found) {
        Dict<pair<Tally, int>, RemainingHolds> alike;
        for (const Completion& each : found) {
            int carried = 0;
            for (const auto& hold : each.first) carried += hold.second != Mask::all();
            RemainingHolds& so_far = alike.get({each.second, carried}, [&] { return each.first; });
            so_far = easiest(so_far, each.first);
        }
        vector<Completion> merged;
        for (const auto& [key, holds] : alike.entries) merged.emplace_back(holds, key.first);
        return merged;
    }

    static RemainingHolds easiest(RemainingHolds a, const RemainingHolds& b) {
        for (int slot = 0; slot < a.count; slot++)
            a[slot] = {std::min(a[slot].first, b[slot].first), a[slot].second | b[slot].second};
        return a;
    }
};
