// The port of `nodes.py`.
#pragma once

#include "states.hpp"

using Cost = std::int64_t;

constexpr Cost NEVER = Cost(1) << 62;  // an infinite cost

struct Nogood {
    Mask culprits;
    Cost least;
};

struct Node;
using Children = Dict<Units, Node*>;

struct Extension {
    const Transition* way;
    Units kept;
    Mask pool;
    Few<std::int16_t> senders;  // where each needs a receiver of its own: `reach` in Python has their pipes
    Children* children;
};

struct Node {
    const Transitions* transitions;
    Units units;
    Node* then;
    Tally need;
    int height;
    Word serial;  // Keys hold this and not the address, which a later node may get once this one is dropped.
    vector<Nogood> nogoods = {};
    optional<vector<Extension>> extensions = {};
    int swept = -1;  // its place among the records of the subset sweep
};

class Nodes {
public:
    Node done{nullptr, {}, nullptr, NOTHING, 0, 0};
    Node* root;
    std::int64_t stored = 0;

    Nodes(const Problem& problem, const StepOptions& options, Arithmetic& tallies, CompletionBounds& bounds)
        : problem(problem), tallies(tallies), bounds(bounds), states(bounds, tallies) {
        root = node_of(states.into_line(*options.start, 0.0, 1), {}, &done, bounds.need);
    }

    void thin() {
        children.clear();
        root->extensions.reset();
        auto all = std::move(nodes.entries);
        nodes.clear();
        for (auto& [key, node] : all) {
            if (node->extensions || !node->nogoods.empty())
                nodes.add(key, std::move(node))->extensions.reset();
            else if (node.get() == root)
                dropped_root = std::move(node);
        }
        stored = nodes.size();
    }

    const vector<Mask>& pipes_from(const Node& node) const {
        return node.transitions->backward ? problem.fed_by : problem.reaches;
    }

    int climb(const Node& node, const Mask& there, bool alike) const {
        Mask here = node.units.mask();
        return node.transitions->backward ? climb_between(problem, there, here, alike)
                                          : climb_between(problem, here, there, alike);
    }

    const vector<Extension>& extensions(Node& node) {
        if (node.extensions) return *node.extensions;
        found.clear();
        for (const Transition& way : node.transitions->each)
            if (fill(node.units, way.slots)) extend(node, way);
        stored += found.size() / 2;
        return node.extensions.emplace(found);
    }

    // The child that these new units give, or null. `is_new` tells whether it had to be made.
    Node* child(const Extension& extension, Units units, Node* then, bool& is_new) {
        is_new = false;
        return extension.children->get(units, [&] {
            is_new = true;
            return make_child(*extension.way->state, extension.kept + units, then);
        });
    }

    Node* make_child(State& state, Units units, Node* then) {
        stored++;
        Mask mask = units.mask();
        Tally need = IMPOSSIBLE;
        for (const auto& [slots, sets, tally] : state.requirements)
            if (fill(units, slots) &&
                std::all_of(sets.begin(), sets.end(), [&](const Mask& one) { return bool(mask & one); }))
                need = tallies.least(need, tally);
        if (need == IMPOSSIBLE) return nullptr;
        if (state.option->onward) then = node_of(states.onward(state), units, then, need);
        for (auto [successors, overhang_h] : state.option->branches)
            then = node_of(states.into_line(*successors, overhang_h, state.option->turns), units, then,
                           bounds.of_line(*successors, overhang_h));
        return then;
    }

private:
    const Problem& problem;
    Arithmetic& tallies;
    CompletionBounds& bounds;
    States states;
    Dict<tuple<const Transitions*, Units, Word>, std::unique_ptr<Node>> nodes;
    Dict<tuple<const State*, Units, Word>, std::unique_ptr<Children>> children;
    std::unique_ptr<Node> dropped_root;
    vector<Extension> found;
    Word made = 0;

    void extend(const Node& node, const Transition& way) {
        const vector<Mask>& pipes = pipes_from(node);
        Extension extension{&way, {}, way.pool, {}, nullptr};
        for (int position : way.kept) extension.kept.add(node.units[position]);
        int growth = way.kept.count + way.added - node.units.count();
        bool one_to_one = !growth && way.state->option->turns == node.transitions->turns;
        Mask reached_by_all = Mask::all(), reached_by_any;
        for (int position = 0; position < node.units.count(); position++) {
            int unit = node.units[position];
            if (growth <= 0 && way.kept.has(position)) continue;
            reached_by_all &= pipes[unit];
            reached_by_any |= pipes[unit];
            if (one_to_one && way.added > 1) extension.senders.add(std::int16_t(unit));
        }
        extension.pool &= (one_to_one ? reached_by_any : reached_by_all) & ~node.units.mask();
        if (extension.pool.count() < way.added ||
            (growth < 0 && !extension.kept.mask().is_within(reached_by_all)))
            return;
        extension.children = children
                                 .get({way.state, extension.kept, node.then->serial},
                                      [] { return std::make_unique<Children>(); })
                                 .get();
        found.push_back(extension);
    }

    Node* node_of(const Transitions* transitions, Units units, Node* then, Tally need) {
        auto make = [&] {
            int height = transitions->height + then->height;
            return std::unique_ptr<Node>(
                new Node{transitions, units, then, tallies.sum(need, then->need), height, ++made});
        };
        return nodes.get({transitions, units, then->serial}, make).get();
    }
};
