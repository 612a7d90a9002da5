// The kernel as a Python module. The build sets NAME, WORDS and SOURCES, which is a checksum of this folder.
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include "prices.hpp"
#include "relaxation.hpp"
#include "replay.hpp"

namespace py = pybind11;

template <>
struct pybind11::detail::type_caster<Mask> {
    PYBIND11_TYPE_CASTER(Mask, const_name("int"));

    bool load(handle source, bool) {
        if (WORDS == 1)
            return value.words[0] = PyLong_AsUnsignedLongLongMask(source.ptr()), !PyErr_Occurred();
        static_assert(std::endian::native == std::endian::little);
        bytes raw = source.attr("to_bytes")(sizeof value, "little", arg("signed") = true);
        return std::memcpy(value.words.data(), std::string_view(raw).data(), sizeof value);
    }

    static handle cast(const Mask& mask, return_value_policy, handle) {
        object joined = int_(mask.words.back());
        for (int n = WORDS - 2; n >= 0; n--) joined = joined << int_(64) | int_(mask.words[n]);
        return joined.release();
    }
};

// Fills the fields from the items of a Python tuple, in order.
template <class... Fields>
bool unpack(py::handle source, Fields&... fields) {
    auto items = py::reinterpret_borrow<py::sequence>(source);
    size_t n = 0;
    ((fields = items[n++].template cast<Fields>()), ...);
    return n == items.size();
}

// Lets Python pass a tuple for a struct of `tables.hpp`.
#define FROM_TUPLE(Type, ...)                          \
    template <>                                        \
    struct pybind11::detail::type_caster<Type> {       \
        PYBIND11_TYPE_CASTER(Type, const_name(#Type)); \
        bool load(handle source, bool) {               \
            auto& [__VA_ARGS__] = value;               \
            return unpack(source, __VA_ARGS__);        \
        }                                              \
    };

template <>
struct pybind11::detail::type_caster<Linear> {
    PYBIND11_TYPE_CASTER(Linear, const_name("complex"));

    bool load(handle source, bool) {
        value = {PyComplex_RealAsDouble(source.ptr()), PyComplex_ImagAsDouble(source.ptr())};
        return !PyErr_Occurred();
    }
};

FROM_TUPLE(Limits, tolerance, unit_cost, max_pools, max_completions, too_many_to_compare, max_stored,
           max_remembered_picks, many_picks, max_swept_picks, poll_every, visits_before_sweep, few_repeats,
           sweeping_a_node, making_a_node, estimate_percent, cheapest_units)
FROM_TUPLE(Thresholds, values, masks)
FROM_TUPLE(Branch, line, is_side, after_loads, start, end, overhang)
FROM_TUPLE(PacedStep, units, one_from_each, length, inlet_overhang, outlet_overhang, load_h, branches)
FROM_TUPLE(Arrangement, size, step_size, turns, holding, stirring, one_load, stages)
FROM_TUPLE(Link, time, may_share)
FROM_TUPLE(Line, index, is_main, is_side, blocks)
FROM_TUPLE(RecipePart, blocks)
FROM_TUPLE(Query, blocks, allowed, low, high, throughput, widest)

optional<tuple<double, int, int>> replay(const Problem& problem, const Query& query, bool backward,
                                         const RecipePart& layout) {
    StepOptions options(problem, query, backward, layout);
    Replay figures(problem, layout);
    if (!figures.walk(options.start, 0.0, Mask(), 1)) return {};
    return tuple(figures.cycle_h, figures.units, figures.floors);
}

optional<vector<Placement>> cheapest(const Problem& problem, const Query& query, bool backward,
                                     const RecipePart& part, const vector<int>& of_unit, int effort) {
    StepOptions options(problem, query, backward, part);
    Prices prices(of_unit);
    CompletionBounds bounds(options, prices, problem.limits, [] {});
    if (bounds.need == IMPOSSIBLE) return {};
    Nodes nodes(problem, options, prices, bounds);
    return CheapestSearch(nodes, prices, problem.limits, part).find(effort);
}

PYBIND11_MODULE(NAME, module) {
    module.attr("SOURCES") = SOURCES;
    module.attr("MAX_STEP") = MAX_STEP;
    module.def("replay", &replay);
    module.def("cheapest", &cheapest);
    py::register_local_exception_translator([](std::exception_ptr error) {
        try {
            std::rethrow_exception(error);
        } catch (OutOfEffort) {
            PyErr_SetNone(py::module_::import("plantassign.search.exact.query").attr("OutOfEffort").ptr());
        }
    });

    // The module is built once for each width of mask, and each build must keep its classes to itself.
    py::class_<Block, std::shared_ptr<Block>>(module, "Block", py::module_local())
        .def(py::init<Link, Link, Linear, int, vector<int>, vector<Arrangement>>());
    py::class_<Problem>(module, "Problem", py::module_local())
        .def(py::init<Limits, double, vector<Line>, vector<double>, Thresholds, vector<Mask>, vector<Mask>,
                      vector<int>>());
    py::class_<Relaxation>(module, "Relaxation", py::module_local())
        .def(py::init([](const Problem& problem, const Query& query, bool backward, py::function poll) {
                 return std::make_unique<Relaxation>(problem, query, backward, [&] { poll(); });
             }),
             py::keep_alive<1, 2>())
        .def_readonly("sets", &Relaxation::sets)
        .def_readonly("needs", &Relaxation::needs)
        .def("search", &Relaxation::search, py::keep_alive<0, 1>());
    py::class_<DepthFirstSearch>(module, "DepthFirstSearch", py::module_local())
        .def_readonly("visits", &DepthFirstSearch::visits)
        .def_property_readonly("stored", &DepthFirstSearch::stored)
        .def_property_readonly("usable",
                               [](const DepthFirstSearch& search) { return search.sweep.usable.entries; })
        .def("find", [](DepthFirstSearch& search, Cost max_cost, double effort, py::function poll) {
            return search.find(max_cost, effort, [&] { poll(); });
        });
}
