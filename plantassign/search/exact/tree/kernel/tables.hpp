// A problem and a query, as `compiled.py` packs them from the rules.
#pragma once

#include <functional>
#include <map>

#include "masks.hpp"

using Poll = std::function<void()>;

// The constants of `limits.py`, `rules/tolerance.py` and `rules/objective.py`.
struct Limits {
    double tolerance;
    std::int64_t unit_cost;
    int max_pools, max_completions, too_many_to_compare, max_stored, max_remembered_picks, many_picks,
        max_swept_picks;
    int poll_every, visits_before_sweep, few_repeats;
    double sweeping_a_node, making_a_node;
    int estimate_percent, cheapest_units;
};

struct Linear {
    double fixed, scaled;
};

struct Thresholds {
    vector<double> values;  // rising
    vector<Mask> masks;     // of the units that reach each value, and then none

    const Mask& at_least(double value) const {
        return masks[std::lower_bound(values.begin(), values.end(), value) - values.begin()];
    }
};

struct Branch {
    int line;
    bool is_side, after_loads;
    Linear start, end, overhang;
};

// A `PaceClass` with its `StepTime`.
struct PacedStep {
    Mask units;
    vector<Mask> one_from_each;
    Linear length, inlet_overhang, outlet_overhang;
    double load_h;
    vector<Branch> branches;
};

struct Arrangement {
    int size, step_size, turns;
    Thresholds holding, stirring;
    vector<pair<double, Mask>>
        one_load;  // in a loads block, the x that fills each kind of unit once, falling
    vector<vector<PacedStep>> stages;
};

struct Link {
    Linear time;
    bool may_share;
};

struct Block {
    Link inlet, outlet;
    Linear move;
    int max_series;
    vector<int> branch_lines;
    vector<Arrangement> arrangements;
};

struct Line {
    int index;
    bool is_main, is_side;
    vector<int> blocks;
};

struct Problem {
    Limits limits;
    double batch_size;
    vector<Line> lines;  // each comes after its branches
    vector<double> turnaround;
    Thresholds by_short_turnaround;  // of the negated hours
    vector<Mask> reaches, fed_by;
    vector<int> floor;
};

// What a design gives one block: an arrangement by its position, and the units of each step.
using Choice = pair<int, vector<Mask>>;

// One step of a design that was found: its block, arrangement and stage, and its units.
using Placement = tuple<int, int, int, Mask>;

// Without blocks, it is the whole recipe.
struct RecipePart {
    std::map<int, optional<Choice>> blocks;

    bool has(int block) const { return blocks.empty() || blocks.count(block); }
    const Choice* fixed(int block) const {
        return !blocks.empty() && blocks.at(block) ? &*blocks.at(block) : nullptr;
    }
};

struct Query {
    vector<std::shared_ptr<Block>> blocks;
    vector<Mask> allowed;
    double low, high, throughput;
    int widest;  // 0 for no cap
};
