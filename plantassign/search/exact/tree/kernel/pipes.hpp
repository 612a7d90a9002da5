// The port of `rules/pipes.py`, and of `SetClimbs` in `layouts.py`.
#pragma once

#include "tables.hpp"

constexpr int NO_PIPE = std::numeric_limits<int>::max();

inline double share(int kept, int senders, int receivers) {
    return kept ? 1 - double(kept) / std::max(senders, receivers) : 1.0;
}

inline int rise(const Problem& problem, int from, int to) {
    return problem.reaches[from].has(to) ? std::max(0, problem.floor[to] - problem.floor[from]) : NO_PIPE;
}

// The least climb over all ways to give each sender, from the nth on, a receiver of its own.
inline int paired_climb(const Problem& problem, const Few<int>& senders, Few<int>& receivers, int n) {
    int least = n == senders.count ? 0 : NO_PIPE;
    for (int other = n; other < senders.count; other++) {
        std::swap(receivers[n], receivers[other]);
        if (int own = rise(problem, senders[n], receivers[n]); own < least)
            least = std::min(least, std::max(own, paired_climb(problem, senders, receivers, n + 1)));
        std::swap(receivers[n], receivers[other]);
    }
    return least;
}

// The least climb from one set of units to another, or NO_PIPE. `alike` says that both have the same turns.
inline int climb_between(const Problem& problem, const Mask& a, const Mask& b, bool alike) {
    int growth = b.count() - a.count(), most = 0;
    Few<int> senders, receivers;
    (alike && growth <= 0 ? a & ~b : a).for_each([&](int unit) { senders.add(unit); });
    (alike && growth >= 0 ? b & ~a : b).for_each([&](int unit) { receivers.add(unit); });
    if (alike && !growth) return paired_climb(problem, senders, receivers, 0);
    for (int from : senders)
        for (int to : receivers) most = std::max(most, rise(problem, from, to));
    return most;
}
