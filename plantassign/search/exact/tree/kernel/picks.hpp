// The port of `picks.py`.
#pragma once

#include "counting.hpp"

struct Pick {
    Units units;
    Mask mask;
    Tally used;  // by the exclusive ones
};

class Picks {
public:
    Mask exclusive;
    std::int64_t stored = 0;

    Picks(Tallies& tallies, const Limits& limits, vector<int> order, vector<Mask> twins, Poll pause)
        : tallies(tallies),
          limits(limits),
          place(order.size()),
          twins(std::move(twins)),
          pause(std::move(pause)) {
        for (int n = 0; n < int(order.size()); n++) {
            place[order[n]] = n;
            if (this->twins[n]) exclusive |= this->twins[n] | Mask::of(n);
        }
    }

    void make_exclusive(const Mask& units) {
        exclusive |= units;
        forget();
    }

    // Hands `use` one pick after another, until it returns true.
    template <class Use>
    bool any_of(const Mask& pool, int count, Use use) {
        // A deeper visit may make us forget the list, so this holds on to it.
        Listed listed = list(pool, count);
        if (listed) return std::any_of(listed->begin(), listed->end(), use);
        std::int64_t number = 0;
        return extend(candidates(pool, count), 0, pool, count, {}, [&](const Pick& pick) {
            if (++number % limits.many_picks == 0) pause();
            return use(pick);
        });
    }

    vector<int> in_order(const Mask& pool) const {
        vector<int> units;
        pool.for_each([&](int unit) { units.push_back(unit); });
        std::sort(units.begin(), units.end(), [&](int a, int b) { return place[a] < place[b]; });
        return units;
    }

private:
    using Listed = std::shared_ptr<vector<Pick>>;

    Tallies& tallies;
    const Limits& limits;
    vector<int> place;
    vector<Mask> twins;
    Poll pause;
    Dict<pair<Mask, int>, Listed> known;

    vector<int> candidates(const Mask& pool, int count) const {
        vector<int> units = in_order(pool);
        std::erase_if(units, [&](int unit) { return (twins[unit] & pool).count() >= count; });
        return units;
    }

    // Null if they are too many to list.
    Listed list(const Mask& pool, int count) {
        if (Listed* listed = known.find({pool, count})) return *listed;
        vector<int> units = candidates(pool, count);
        if (count_combinations(int(units.size()), count) > limits.many_picks) return nullptr;
        if (stored > limits.max_remembered_picks) forget();
        Listed listed = known.add({pool, count}, std::make_shared<vector<Pick>>());
        extend(units, 0, pool, count, {}, [&](const Pick& pick) { return listed->push_back(pick), false; });
        stored += listed->size();
        return listed;
    }

    template <class Use>
    bool extend(const vector<int>& among, int first, const Mask& pool, int count, const Pick& so_far,
                const Use& use) {
        if (!count) return use(so_far);
        for (int position = first; position + count <= int(among.size()); position++) {
            int unit = among[position];
            if (twins[unit] & pool & ~so_far.mask) continue;
            Pick pick = so_far;
            pick.units.add(unit);
            pick.mask.add(unit);
            if (exclusive.has(unit)) pick.used = tallies.sum(pick.used, tallies.of_every(Mask::of(unit)));
            if (extend(among, position + 1, pool, count - 1, pick, use)) return true;
        }
        return false;
    }

    void forget() {
        known.clear();
        stored = 0;
    }
};
