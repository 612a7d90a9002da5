// Sets of units as bits, like `analysis/masks.py`. The build sets WORDS, and so how many units there can be.
#pragma once

#include "containers.hpp"

struct Mask {
    std::array<Word, WORDS> words{};

    static Mask all() { return ~Mask(); }
    static Mask of(int unit) { return Mask().add(unit); }

    const auto& key() const { return words; }
    bool has(int unit) const { return words[WORDS > 1 ? unit / 64 : 0] >> (unit & 63) & 1; }
    Mask& add(int unit) { return words[WORDS > 1 ? unit / 64 : 0] |= Word(1) << (unit & 63), *this; }
    bool is_within(const Mask& other) const { return !(*this & ~other); }

    int count() const {
        int total = 0;
        for (Word word : words) total += word ? std::popcount(word) : 0;
        return total;
    }

    template <class Use>
    void for_each(Use use) const {
        for (int n = 0; n < WORDS; n++)
            for (Word rest = words[n]; rest; rest &= rest - 1) use(64 * n + std::countr_zero(rest));
    }

    explicit operator bool() const {
        Word any = 0;
        for (Word word : words) any |= word;
        return any;
    }

    bool operator==(const Mask& other) const {
        Word differing = 0;
        for (int n = 0; n < WORDS; n++) differing |= words[n] ^ other.words[n];
        return !differing;
    }

    // As Python orders integers, in which the mask of all units is -1.
    bool operator<(const Mask& other) const {
        if (words.back() != other.words.back())
            return std::int64_t(words.back()) < std::int64_t(other.words.back());
        return std::lexicographical_compare(words.rbegin(), words.rend(), other.words.rbegin(),
                                            other.words.rend());
    }

    Mask& operator&=(const Mask& other) {
        for (int n = 0; n < WORDS; n++) words[n] &= other.words[n];
        return *this;
    }

    Mask& operator|=(const Mask& other) {
        for (int n = 0; n < WORDS; n++) words[n] |= other.words[n];
        return *this;
    }

    friend Mask operator&(Mask a, const Mask& b) { return a &= b; }
    friend Mask operator|(Mask a, const Mask& b) { return a |= b; }
    friend Mask operator~(Mask a) {
        for (Word& word : a.words) word = ~word;
        return a;
    }
};

// The units of one step in the order of their slots. They take ten bits each, so that they hash as one
// number.
class Units {
public:
    int count() const { return int(bits >> 60); }
    int operator[](int n) const { return bits >> 10 * n & 1023; }
    void add(int unit) { bits += (Word(unit) << 10 * count()) + (Word(1) << 60); }
    Units operator+(Units more) const {
        Units joined = *this;
        for (int n = 0; n < more.count(); n++) joined.add(more[n]);
        return joined;
    }
    Mask mask() const {
        Mask units;
        for (int n = 0; n < count(); n++) units.add((*this)[n]);
        return units;
    }
    Word key() const { return bits; }
    bool operator==(const Units&) const = default;

private:
    Word bits = 0;
};

template <class Masks>
Mask union_of(const Masks& masks) {
    Mask joined;
    for (const Mask& mask : masks) joined |= mask;
    return joined;
}
