#include "on_off/on_off_solver.hpp"

#include <limits>
#include <string>

namespace stationkeep {
namespace {

constexpr int kLongestEnumerated = 4;
constexpr int kFallbackHorizon = 3;
/// Enough for three steps of three coupled pairs.
constexpr std::int64_t kLargestTree = 25'000;

std::int64_t tree_nodes(const OnOffGroup& group, int horizon) {
  std::int64_t nodes = 0;
  for (int step = 0; step < horizon; ++step) nodes = (nodes + 1) * std::ssize(group.choices);
  return nodes;
}

/// Depth first, off first. A branch is dropped once it is no better than the best whole one.
GroupAnswer enumerate(const GroupProblem& problem, int horizon, std::int64_t& tried) {
  struct Level {
    Motion motion;
    double excess = 0.0;
    GroupProblem::Score score = 0;
    InputSet inputs = 0;
    std::size_t next_choice = 0;
  };
  std::array<Level, kLongestEnumerated + 1> levels;
  levels[0] = {.motion = problem.problem.start, .inputs = problem.previous};
  GroupAnswer best{.excess = std::numeric_limits<double>::infinity()};
  const auto& choices = problem.group.choices;
  for (int step = 0; step >= 0;) {
    Level& from = levels[static_cast<std::size_t>(step)];
    if (from.next_choice == choices.size()) {
      --step;
      continue;
    }
    const OnOffChoice& choice = choices[from.next_choice++];
    ++tried;
    const GroupProblem::Score score = from.score + problem.score(step, from.inputs, choice);
    if (from.excess >= best.excess && score >= best.score) continue;
    const Motion motion =
        from.motion.after(problem.step_s, problem.problem.disturbance_rad_s2 + choice.acceleration);
    const bool is_last = step + 1 == horizon;
    const double excess = from.excess + problem.excess(step, is_last, motion);
    if (!(excess < best.excess || (excess == best.excess && score < best.score))) continue;
    levels[static_cast<std::size_t>(step) + 1] = {motion, excess, score, choice.inputs};
    if (!is_last) {
      ++step;
      continue;
    }
    best.excess = excess;
    best.score = score;
    for (std::size_t at = 0; at < static_cast<std::size_t>(horizon); ++at) {
      best.plan[at] = levels[at + 1].inputs;
    }
  }
  return best;
}

}  // namespace

Refusal OnOffSolver::configure(const Accelerations& accelerations, std::span<const int> weights,
                               std::span<const OnOffLayout::Pair> opposing, int horizon,
                               int pool_nodes) {
  if (horizon < 1 || horizon > kMaxHorizon) {
    return "horizon must be from 1 to " + std::to_string(kMaxHorizon);
  }
  if (pool_nodes < 1 || pool_nodes > kMostPoolNodes) {
    return "pool_nodes must be from 1 to " + std::to_string(kMostPoolNodes);
  }
  if (auto refusal = layout_.configure(accelerations, weights, opposing)) return refusal;
  settings_.horizon = horizon;
  pool_nodes_ = pool_nodes;
  const auto is_searched = [&](const auto& group) { return enumerated_horizon(group) < horizon; };
  if (std::ranges::any_of(layout_.groups(), is_searched)) lattice_.reserve(pool_nodes);
  return {};
}

OnOffSolver::Solution OnOffSolver::solve(const OnOffProblem& problem) {
  Solution solution;
  if (!is_finite(problem)) {
    solution.excess = std::numeric_limits<double>::infinity();
    return solution;
  }
  for (const OnOffGroup& group : layout_.groups()) solve(part(group, problem), solution);
  return solution;
}

void OnOffSolver::solve(const GroupProblem& problem, Solution& solution) {
  const int horizon = settings_.horizon, short_horizon = enumerated_horizon(problem.group);
  if (problem.previous == 0 && problem.can_coast(0, horizon, problem.problem.start)) return;
  std::optional<GroupAnswer> answer;
  if (short_horizon < horizon) {
    answer = lattice_.solve(problem, horizon, solution.nodes);
    solution.fell_back |= !answer;
  }
  if (!answer) answer = enumerate(problem, short_horizon, solution.nodes);
  for (std::size_t step = 0; step < static_cast<std::size_t>(horizon); ++step) {
    solution.plan[step] |= answer->plan[step];
  }
  const GroupProblem::Score millionths = answer->score / GroupProblem::kRanks;
  solution.cost += static_cast<double>(millionths) / static_cast<double>(GroupProblem::kMillion);
  solution.excess += answer->excess;
}

bool OnOffSolver::is_finite(const OnOffProblem& problem) const {
  Vector3 sum = problem.start.angle + problem.start.rate + problem.disturbance_rad_s2 +
                problem.angle_bound_rad;
  for (std::size_t step = 0; step < static_cast<std::size_t>(settings_.horizon); ++step) {
    sum += problem.rate_bound_rad_s[step];
  }
  return std::isfinite(sum.sum());
}

std::int64_t OnOffSolver::node_bound() const {
  std::int64_t nodes = 0;
  for (const OnOffGroup& group : layout_.groups()) {
    const int short_horizon = enumerated_horizon(group);
    nodes += tree_nodes(group, short_horizon);
    if (short_horizon < settings_.horizon) nodes += pool_nodes_ * std::ssize(group.choices);
  }
  return nodes;
}

int OnOffSolver::enumerated_horizon(const OnOffGroup& group) const {
  int horizon = settings_.horizon <= kLongestEnumerated ? settings_.horizon : kFallbackHorizon;
  while (tree_nodes(group, horizon) > kLargestTree) --horizon;
  return horizon;
}

}  // namespace stationkeep
