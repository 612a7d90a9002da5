// What Python has built in: a short tuple, a dict that keeps its order, and combinations.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>
#include <deque>
#include <limits>
#include <memory>
#include <optional>
#include <tuple>
#include <utility>
#include <vector>

using std::optional, std::pair, std::tuple, std::vector;
using Word = std::uint64_t;

constexpr double INF = std::numeric_limits<double>::infinity();
// The most units in one step. `compiled.py` leaves wider problems to Python.
constexpr int MAX_STEP = 6;

// A value for each unit or slot of a step, held without a call to the allocator.
template <class T>
struct Few {
    int count = 0;
    std::array<T, MAX_STEP> items;

    Few() = default;
    Few(int times, const T& item) { add(times, item); }
    void add(const T& item) { items[count++] = item; }
    void add(int times, const T& item) {
        while (times-- > 0) add(item);
    }
    T& operator[](int n) { return items[n]; }
    const T& operator[](int n) const { return items[n]; }
    const T* begin() const { return items.data(); }
    const T* end() const { return items.data() + count; }
    int index(const T& item) const { return int(std::find(begin(), end(), item) - begin()); }
    bool has(const T& item) const { return index(item) < count; }
    bool operator==(const Few& other) const { return std::equal(begin(), end(), other.begin(), other.end()); }
    bool operator<(const Few& other) const {
        return std::lexicographical_compare(begin(), end(), other.begin(), other.end());
    }
};

// Steps `chosen` on to the next choice of as many positions below `among`, in the order of
// `itertools.combinations`.
inline bool next_combination(Few<int>& chosen, int among) {
    int n = chosen.count - 1;
    while (n >= 0 && chosen[n] == among - chosen.count + n) n--;
    if (n < 0) return false;
    for (chosen[n++]++; n < chosen.count; n++) chosen[n] = chosen[n - 1] + 1;
    return true;
}

template <class Use>
void for_each_combination(int among, int count, Use use) {
    Few<int> chosen;
    while (chosen.count < count) chosen.add(int(chosen.count));
    if (count <= among) do
            use(chosen);
        while (next_combination(chosen, among));
}

inline double count_combinations(int among, int count) {
    double ways = 1;
    for (int n = 0; n < count; n++) ways = ways * (among - n) / (n + 1);
    return ways;
}

// Hashes a number, a pointer, a sequence, a tuple, or anything with a `key()` that is one of those.
template <class T>
Word hash_of(const T& value, Word seed = 0) {
    if constexpr (std::is_floating_point_v<T>) {
        return hash_of(std::bit_cast<Word>(value + 0.0),
                       seed);  // The sum turns -0.0 into 0.0, which is equal to it.
    } else if constexpr (std::is_scalar_v<T>) {
        seed = (seed ^ Word(value)) * 0x9E3779B97F4A7C15;
        return seed ^ seed >> 32;
    } else if constexpr (requires { value.key(); }) {
        return hash_of(value.key(), seed);
    } else if constexpr (requires { value.begin(); }) {
        for (const auto& item : value) seed = hash_of(item, seed);
        return seed;
    } else {
        std::apply([&](const auto&... items) { ((seed = hash_of(items, seed)), ...); }, value);
        return seed;
    }
}

// A hash table that lists its entries in the order of their arrival. Adding one may move the others.
template <class Key, class Value>
class Dict {
public:
    vector<pair<Key, Value>> entries;

    int size() const { return int(entries.size()); }
    void clear() { *this = Dict(); }

    Value* find(const Key& key) {
        if (index.empty()) {
            auto entry = std::find_if(entries.begin(), entries.end(),
                                      [&](const auto& each) { return each.first == key; });
            return entry == entries.end() ? nullptr : &entry->second;
        }
        int entry = place_of(key);
        return entry ? &entries[entry - 1].second : nullptr;
    }

    Value& add(Key key, Value value) {
        if (entries.empty()) entries.reserve(UNINDEXED / 2);
        if (size() >= UNINDEXED) {
            if (2 * entries.size() >= index.size()) grow();
            place_of(key) = size() + 1;
        }
        return entries.emplace_back(std::move(key), std::move(value)).second;
    }

    // The stored value, which `make` supplies the first time.
    template <class Make>
    Value& get(const Key& key, Make make) {
        Value* known = find(key);
        return known ? *known : add(key, make());
    }

private:
    // Most tables stay so small that it is quicker to look through them all.
    static constexpr int UNINDEXED = 8;

    vector<int> index;  // positions in `entries`, counted from 1, by open addressing

    int& place_of(const Key& key) {
        for (Word probe = hash_of(key);; probe++) {
            int& entry = index[probe & (index.size() - 1)];
            if (!entry || entries[entry - 1].first == key) return entry;
        }
    }

    void grow() {
        index.assign(4 * entries.size(), 0);
        entries.reserve(index.size() / 2);
        for (int n = 0; n < size(); n++) place_of(entries[n].first) = n + 1;
    }
};
