// The on/off solver, on a user's own torques and bounds.
#include <pybind11/eigen.h>
#include <pybind11/numpy.h>
#include <pybind11/stl.h>

#include <chrono>
#include <optional>
#include <string>
#include <vector>

#include "bindings/bindings.hpp"
#include "on_off/on_off_solver.hpp"
#include "parts/inertia.hpp"

namespace stationkeep {
namespace {

namespace py = pybind11;
using py::literals::operator""_a;
using Doubles = py::array_t<double, py::array::c_style | py::array::forcecast>;

struct OnOffPlan {
  py::array_t<bool> inputs;
  OnOffSolver::Solution solution;
  double solve_s;
};

void require(bool holds, const std::string& otherwise) {
  if (!holds) throw py::value_error(otherwise);
}

std::span<const double> numbers_of(const Doubles& array) {
  return {array.data(), static_cast<std::size_t>(array.size())};
}

/// Three numbers, or one for all axes.
Vector3 per_axis(const char* name, const Doubles& array) {
  require(array.ndim() == 0 || (array.ndim() == 1 && array.size() == 3),
          std::string(name) + " must be one number or three");
  return array.ndim() == 0 ? Vector3::Constant(*array.data()) : Vector3(array.data());
}

class OnOffMpc {
 public:
  OnOffMpc(const Doubles& torques, const Doubles& inertia, double step_s, int horizon, double alpha,
           const std::vector<OnOffLayout::Pair>& opposing,
           const std::optional<std::vector<int>>& weights, double braking_share, int pool_nodes) {
    require(torques.ndim() == 2 && torques.shape(0) == 3 && torques.shape(1) <= kMaxInputs,
            "torques_N_m must have three rows, and a column for each of at most " +
                std::to_string(kMaxInputs) + " inputs");
    require(step_s > 0.0 && std::isfinite(step_s), "step_s must be above zero");
    require(alpha >= 0.0 && alpha <= 1.0, "alpha must be from 0 to 1");
    require(braking_share >= 0.0 && braking_share <= 1.0, "braking_share must be from 0 to 1");
    count_ = static_cast<int>(torques.shape(1));
    require(!weights || std::ssize(*weights) == count_, "weights must have one for each input");

    Matrix3 matrix = Matrix3::Zero();
    if (inertia.ndim() < 2) matrix.diagonal() = per_axis("inertia_kg_m2", inertia);
    const std::vector<double> moments(matrix.data(), matrix.data() + matrix.size());
    auto refusal = read_inertia(inertia.ndim() < 2 ? moments : numbers_of(inertia), matrix);
    if (refusal) throw py::value_error(*refusal);
    inverse_inertia_ = matrix.inverse();
    Accelerations accelerations = Accelerations::Zero();
    for (int input = 0; input < count_; ++input) {
      accelerations.col(input) =
          inverse_inertia_ *
          Vector3(torques.at(0, input), torques.at(1, input), torques.at(2, input));
    }
    const auto each = weights.value_or(std::vector<int>(static_cast<std::size_t>(count_), 1));
    refusal = solver_.configure(accelerations, each, opposing, horizon, pool_nodes);
    if (refusal) throw py::value_error(*refusal);
    solver_.tune(step_s, alpha, braking_share);
  }

  OnOffPlan solve(const Doubles& angle, const Doubles& rate, const Doubles& angle_bound,
                  const Doubles& rate_bound, const Doubles& disturbance,
                  const std::optional<Doubles>& previous) {
    const int horizon = solver_.settings().horizon;
    OnOffProblem problem{{per_axis("angle_rad", angle), per_axis("rate_rad_s", rate)},
                         inverse_inertia_ * per_axis("disturbance_N_m", disturbance),
                         previous ? inputs_of(*previous) : 0,
                         per_axis("angle_bound_rad", angle_bound),
                         {}};
    const bool is_by_step = rate_bound.ndim() == 2;
    require(!is_by_step || (rate_bound.shape(0) == horizon && rate_bound.shape(1) == 3),
            "a table of rate_bound_rad_s must have a row of three for each step");
    for (int step = 0; step < horizon; ++step) {
      problem.rate_bound_rad_s[static_cast<std::size_t>(step)] =
          is_by_step ? Vector3(rate_bound.data(step)) : per_axis("rate_bound_rad_s", rate_bound);
    }
    for (const Doubles* bound : {&angle_bound, &rate_bound}) {
      for (const double value : numbers_of(*bound)) {
        require(value > 0.0 && std::isfinite(value), "every bound must be finite and above zero");
      }
    }

    const auto began = std::chrono::steady_clock::now();
    const OnOffSolver::Solution solution = solver_.solve(problem);
    const std::chrono::duration<double> taken = std::chrono::steady_clock::now() - began;
    py::array_t<bool> inputs({horizon, count_});
    for (int step = 0; step < horizon; ++step) {
      for (int input = 0; input < count_; ++input) {
        inputs.mutable_at(step, input) =
            (solution.plan[static_cast<std::size_t>(step)] & only_input(input)) != 0;
      }
    }
    return {inputs, solution, taken.count()};
  }

  [[nodiscard]] std::int64_t node_bound() const { return solver_.node_bound(); }

 private:
  [[nodiscard]] InputSet inputs_of(const Doubles& flags) const {
    require(flags.ndim() == 1 && flags.size() == count_, "previous must have one for each input");
    InputSet inputs = 0;
    for (int input = 0; input < count_; ++input) {
      require(flags.at(input) == 0.0 || flags.at(input) == 1.0, "previous must be zeros and ones");
      if (flags.at(input) == 1.0) inputs |= only_input(input);
    }
    return inputs;
  }

  OnOffSolver solver_;
  Matrix3 inverse_inertia_;
  int count_ = 0;
};

}  // namespace

void bind_on_off(py::module_& module) {
  py::class_<OnOffPlan>(module, "OnOffPlan")
      .def_readonly("inputs", &OnOffPlan::inputs)
      .def_readonly("solve_s", &OnOffPlan::solve_s)
      .def_property_readonly("cost", [](const OnOffPlan& p) { return p.solution.cost; })
      .def_property_readonly("excess_rad", [](const OnOffPlan& p) { return p.solution.excess; })
      .def_property_readonly("nodes", [](const OnOffPlan& p) { return p.solution.nodes; })
      .def_property_readonly("fell_back", [](const OnOffPlan& p) { return p.solution.fell_back; });
  py::class_<OnOffMpc>(module, "OnOffMpc")
      .def(py::init<const Doubles&, const Doubles&, double, int, double,
                    const std::vector<OnOffLayout::Pair>&, const std::optional<std::vector<int>>&,
                    double, int>(),
           "torques_N_m"_a, "inertia_kg_m2"_a, py::kw_only(), "step_s"_a, "horizon"_a = 3,
           "alpha"_a = 0.75, "opposing"_a = py::tuple(), "weights"_a = py::none(),
           "braking_share"_a = 0.5, "pool_nodes"_a = 100'000)
      .def("solve", &OnOffMpc::solve, "angle_rad"_a, "rate_rad_s"_a, py::kw_only(),
           "angle_bound_rad"_a, "rate_bound_rad_s"_a, "disturbance_N_m"_a = 0.0,
           "previous"_a = py::none())
      .def_property_readonly("node_bound", &OnOffMpc::node_bound);
}

}  // namespace stationkeep
