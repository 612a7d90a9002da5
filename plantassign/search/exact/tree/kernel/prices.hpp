// The port of `prices.py`.
#pragma once

#include <queue>

#include "nodes.hpp"

class Prices final : public Arithmetic {
public:
    const vector<int>& of_unit;

    explicit Prices(const vector<int>& of_unit) : of_unit(of_unit) {}

    Tally of_any(const Mask& pool) override {
        return cheapest.get(pool, [&] {
            int price = std::numeric_limits<int>::max();
            pool.for_each([&](int unit) { price = std::min(price, of_unit[unit]); });
            return price;
        });
    }

    int total(Tally price) const override { return price; }
    Tally sum(Tally a, Tally b) override { return a + b; }
    Tally least(Tally a, Tally b) override {
        return a == IMPOSSIBLE || b == IMPOSSIBLE ? std::max(a, b) : std::min(a, b);
    }
    bool covers(Tally a, Tally b) const override { return a >= b; }
    bool is_before(Tally a, Tally b) const override { return a < b; }

private:
    Dict<Mask, int> cheapest;
};

class CheapestSearch {
public:
    CheapestSearch(Nodes& nodes, Prices& prices, const Limits& limits, const RecipePart& part)
        : nodes(nodes), prices(prices), limits(limits), part(part) {}

    optional<vector<Placement>> find(int effort) {
        push(paths.emplace_back(Path{nodes.root, 0, {}, nullptr, {}, nullptr}), 0, nullptr);
        while (!queue.empty() && expanded.size() < effort) {
            auto [rank, height, arrival, path, extension] = queue.top();
            queue.pop();
            if (extension)
                pick(*path, *extension);
            else if (path->node == &nodes.done)
                return steps(path);
            else if (!expanded.find(path->node))
                expand(*path);
        }
        return {};
    }

private:
    struct Path {
        Node* node;
        int price;
        Mask taken;
        const StepOption* option;
        Mask units;
        const Path* before;
    };
    using Entry = tuple<Cost, int, int, const Path*, const Extension*>;

    Nodes& nodes;
    Prices& prices;
    const Limits& limits;
    const RecipePart& part;
    std::deque<Path> paths;
    std::priority_queue<Entry, vector<Entry>, std::greater<>> queue;
    Dict<const Node*, bool> expanded;
    int arrivals = 0;

    void push(const Path& path, Cost estimate, const Extension* extension) {
        queue.emplace(100 * Cost(path.price) + limits.estimate_percent * estimate, path.node->height,
                      arrivals++, &path, extension);
    }

    void expand(const Path& path) {
        expanded.add(path.node, true);
        for (const Extension& each : nodes.extensions(*path.node)) {
            int own = each.way->added ? each.way->added * prices.of_any(each.pool) : 0;
            push(path, own + each.way->state->need + path.node->then->need, &each);
        }
    }

    void pick(const Path& path, const Extension& extension) {
        State& state = *extension.way->state;
        Mask barred = part.fixed(state.option->block) ? Mask() : Mask::all();
        vector<pair<int, int>> among;
        (extension.pool & ~(path.taken & barred)).for_each([&](int unit) {
            among.emplace_back(prices.of_unit[unit], unit);
        });
        std::sort(among.begin(), among.end());
        int added = extension.way->added, count = int(among.size());
        for_each_combination(
            added > 1 ? std::min(count, limits.cheapest_units) : count, added, [&](const Few<int>& chosen) {
                Units units;
                int price = path.price;
                for (int position : chosen) price += among[position].first, units.add(among[position].second);
                Mask there = extension.kept.mask() | units.mask();
                if (extension.senders.count && nodes.climb(*path.node, there, true) == NO_PIPE) return;
                Node* child = nodes.make_child(state, extension.kept + units, path.node->then);
                if (!child || expanded.find(child)) return;
                Path onward{child, price, path.taken | (units.mask() & barred), state.option, there, &path};
                push(paths.emplace_back(onward), child->need, nullptr);
            });
    }

    static vector<Placement> steps(const Path* path) {
        vector<Placement> found;
        for (; path->before; path = path->before)
            found.emplace_back(path->option->block, path->option->arrangement, path->option->stage,
                               path->units);
        return found;
    }
};
