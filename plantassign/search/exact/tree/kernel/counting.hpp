// The port of `counting.py`. Each distinct tally is stored once, as a row of counts, and is known by its
// number.
#pragma once

#include <cstring>

#include "tables.hpp"

using Count = std::int16_t;
using Tally = int;

constexpr Tally NOTHING = 0, IMPOSSIBLE = -1;

class Arithmetic {
public:
    virtual ~Arithmetic() = default;
    virtual int total(Tally tally) const = 0;
    virtual Tally of_any(const Mask& pool) = 0;
    virtual Tally sum(Tally a, Tally b) = 0;
    // IMPOSSIBLE stands for Python's None, and is above every tally.
    virtual Tally least(Tally a, Tally b) = 0;
    virtual bool covers(Tally a, Tally b) const = 0;
    // As Python orders the integers that hold them.
    virtual bool is_before(Tally a, Tally b) const = 0;

    Tally times(Tally tally, int count) { return count ? sum(tally, times(tally, count - 1)) : NOTHING; }
};

class Tallies final : public Arithmetic {
public:
    vector<Mask> sets;
    int fields;  // rounded up, so that the compiler can work on many counts at once
    Tally stock;

    Tallies(const Mask& everything, const vector<Mask>& pools, int max_pools)
        : sets(unions(pools, 2 * max_pools)) {
        std::sort(sets.begin(), sets.end(),
                  [](const Mask& a, const Mask& b) { return pair(-a.count(), a) < pair(-b.count(), b); });
        sets.insert(sets.begin(), everything);
        fields = (int(sets.size()) + 15) / 16 * 16;
        of_sets([](const Mask&) { return 0; });
        stock = of_sets([](const Mask& set) { return set.count(); });
    }

    const Count* operator[](Tally tally) const { return &rows[size_t(tally) * fields]; }
    int total(Tally tally) const override { return (*this)[tally][0]; }

    Tally of_any(const Mask& pool) override {
        return any.get(pool, [&] { return of_sets([&](const Mask& set) { return pool.is_within(set); }); });
    }

    Tally of_every(const Mask& units) {
        return every.get(units,
                         [&] { return of_sets([&](const Mask& set) { return (units & set).count(); }); });
    }

    Tally sum(Tally a, Tally b) override {
        if (a == NOTHING || b == NOTHING) return a + b;
        return sums.get({a, b}, [&] { return combined(a, b, [](Count x, Count y) { return x + y; }); });
    }

    Tally least(Tally a, Tally b) override {
        if (a == b || a == IMPOSSIBLE || b == IMPOSSIBLE) return std::max(a, b);
        return minima.get({a, b},
                          [&] { return combined(a, b, [](Count x, Count y) { return std::min(x, y); }); });
    }

    bool covers(Tally a, Tally b) const override { return a == b || !short_field((*this)[a], b, NOTHING); }

    // The last field, counted from 1, in which `spare` has less than the two tallies together. It is 0 if
    // there is none.
    int short_field(const Count* spare, Tally a, Tally b) const {
        const Count *first = (*this)[a], *second = (*this)[b];
        Count signs = 0;
        for (int n = 0; n < fields; n++) signs |= Count(spare[n] - first[n] - second[n]);
        int field = signs < 0 ? int(sets.size()) : 0;
        while (field && spare[field - 1] >= first[field - 1] + second[field - 1]) field--;
        return field;
    }

    bool is_before(Tally a, Tally b) const override {
        auto from_top = [&](Tally tally, int n) { return std::reverse_iterator((*this)[tally] + n); };
        return std::lexicographical_compare(from_top(a, fields), from_top(a, 0), from_top(b, fields),
                                            from_top(b, 0));
    }

private:
    vector<Count> rows;
    Dict<Word, Tally> by_hash;
    Dict<Mask, Tally> any, every;
    Dict<pair<Tally, Tally>, Tally> sums, minima;

    Count* new_row() {
        rows.resize(rows.size() + fields);
        return &rows[rows.size() - fields];
    }

    // The number of the last row, or that of an equal one that takes its place.
    Tally finish_row() {
        Tally last = Tally(rows.size() / fields) - 1;
        Word hash = 0, four;
        for (int n = 0; n < fields; n += 4) {
            std::memcpy(&four, (*this)[last] + n, sizeof four);
            hash = std::rotl(hash, 7) + four * 0x9E3779B97F4A7C15;
        }
        for (;; hash++) {
            Tally known = by_hash.get(hash, [&] { return last; });
            if (known == last) return last;
            if (std::equal((*this)[last], (*this)[last] + fields, (*this)[known]))
                return rows.resize(rows.size() - fields), known;
        }
    }

    template <class CountOf>
    Tally of_sets(CountOf count_of) {
        std::transform(sets.begin(), sets.end(), new_row(),
                       [&](const Mask& set) { return Count(count_of(set)); });
        return finish_row();
    }

    template <class Operation>
    Tally combined(Tally a, Tally b, Operation operation) {
        Count* row = new_row();
        std::transform((*this)[a], (*this)[a] + fields, (*this)[b], row, operation);
        return finish_row();
    }

    static vector<Mask> unions(const vector<Mask>& pools, size_t most) {
        vector<Mask> found = pools;
        Dict<Mask, bool> seen;
        for (const Mask& pool : pools) seen.add(pool, true);
        for (size_t n = 0; n < found.size() && found.size() < most; n++)
            for (const Mask& pool : pools)
                if (Mask both = found[n] | pool; found.size() < most && found[n] & pool && !seen.find(both))
                    seen.add(found.emplace_back(both), true);
        return found;
    }
};
