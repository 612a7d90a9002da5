// Families of subsets of the core, for `subsets.hpp`. Python holds each in one long integer.
//
// Bit t of a family is set if the subset t belongs to it. So the low six bits of a subset choose a bit of a
// word, and its high bits choose the word. Most words of most families are 0.
#pragma once

#include "containers.hpp"

// Every word.
using DenseFamily = vector<Word>;
// The words that are not 0, each after its position, rising.
using SparseFamily = vector<pair<int, Word>>;

// `WITH_AT_MOST[s][n]` is the family of the subsets of six units that have at most n in common with s.
inline const auto WITH_AT_MOST = [] {
    std::array<std::array<Word, 7>, 64> families{};
    for (unsigned subset = 0; subset < 64; subset++)
        for (unsigned other = 0; other < 64; other++)
            for (int count = std::popcount(subset & other); count < 7; count++)
                families[subset][count] |= Word(1) << other;
    return families;
}();

// A subset, in the parts that taking it from a whole family needs.
struct Subset {
    int high, low;
    Word lacking;

    explicit Subset(int bits) : high(bits >> 6), low(bits & 63), lacking(WITH_AT_MOST[bits & 63][0]) {}
};

inline bool contains(const SparseFamily& family, Subset subset) {
    auto word = std::lower_bound(family.begin(), family.end(), pair(subset.high, Word(0)));
    return word != family.end() && word->first == subset.high && word->second >> subset.low & 1;
}

// Leaves the subsets that have at most `count` units in common with this one. A core has at most 14 units.
inline void keep_with_at_most(DenseFamily& family, Subset subset, int count) {
    static const auto BITS_SET = [] {
        std::array<int, 256> counts;
        for (unsigned byte = 0; byte < 256; byte++) counts[byte] = std::popcount(byte);
        return counts;
    }();
    if (BITS_SET[subset.low] + BITS_SET[subset.high] <= count) return;
    for (int position = 0; position < int(family.size()); position++) {
        int left = count - BITS_SET[position & subset.high];
        family[position] &= left < 0 ? 0 : WITH_AT_MOST[subset.low][std::min(left, 6)];
    }
}

// Moves the words into a sparse family, and leaves the dense one empty.
inline SparseFamily drained(DenseFamily& family) {
    SparseFamily sparse(family.size() - std::count(family.begin(), family.end(), 0) + 1);
    size_t next = 0;
    for (int position = 0; position < int(family.size()); position++) {
        sparse[next] = {position, family[position]};
        next += std::exchange(family[position], 0) != 0;
    }
    sparse.pop_back();
    return sparse;
}
