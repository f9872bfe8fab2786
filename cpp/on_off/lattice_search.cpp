#include "on_off/lattice_search.hpp"

#include <algorithm>
#include <bit>
#include <functional>

#include "on_off/on_off_bound.hpp"

namespace stationkeep {
namespace {

constexpr unsigned kNodeBits = 20;
constexpr unsigned kStepBits = 5;

}  // namespace

void LatticeSearch::reserve(int nodes) {
  const std::size_t pool = std::min(static_cast<std::size_t>(nodes), std::size_t{1} << kNodeBits);
  nodes_.resize(pool);
  open_.resize(pool);
  slots_.assign(std::bit_ceil(2 * pool), 0);
}

std::optional<GroupAnswer> LatticeSearch::solve(const GroupProblem& problem, int horizon,
                                                std::int64_t& tried) {
  used_ = 0;
  open_count_ = 0;
  if (!offer(problem, horizon, {{.inputs = static_cast<std::uint16_t>(problem.previous)}})) {
    return {};
  }
  while (open_count_ > 0) {
    const std::uint64_t best = open_.front();
    std::pop_heap(open_.begin(), open_.begin() + open_count_--, std::greater{});
    const auto index = static_cast<std::uint32_t>(best & ((1U << kNodeBits) - 1));
    const Node node = nodes_[index];
    if (slots_[node.slot] != index) continue;  // A cheaper way to its place has been found.
    const Place& place = node.place;
    if (place.step == horizon ||
        (place.inputs == 0 && problem.can_coast(place.step, horizon, motion_at(problem, place)))) {
      return answer_from(index);
    }
    for (const OnOffChoice& choice : problem.group.choices) {
      Node next{place, node.score + problem.score(place.step, place.inputs, choice), index};
      for (std::size_t axis = 0; axis < 3; ++axis) {
        next.place.angle[axis] += 2 * place.rate[axis] + choice.quanta[axis];
        next.place.rate[axis] += choice.quanta[axis];
      }
      ++next.place.step;
      next.place.inputs = static_cast<std::uint16_t>(choice.inputs);
      ++tried;
      if (!offer(problem, horizon, next)) return {};
    }
  }
  return {};
}

Motion LatticeSearch::motion_at(const GroupProblem& problem, const Place& place) const {
  const double h = problem.step_s, rate_quantum = h * problem.group.quantum_rad_s2;
  Motion motion = problem.problem.start.after(place.step * h, problem.problem.disturbance_rad_s2);
  for (const int axis : problem.group.axes) {
    const auto at = static_cast<std::size_t>(axis);
    motion.rate[axis] += rate_quantum * static_cast<double>(place.rate[at]);
    motion.angle[axis] += 0.5 * h * rate_quantum * static_cast<double>(place.angle[at]);
  }
  return motion;
}

bool LatticeSearch::offer(const GroupProblem& problem, int horizon, Node node) {
  const Place& place = node.place;
  const Motion motion = motion_at(problem, place);
  if (place.step > 0 && problem.excess(place.step - 1, place.step == horizon, motion) > 0.0) {
    return true;
  }
  node.slot = slot_for(place);
  if (is_taken(node.slot) && nodes_[slots_[node.slot]].score <= node.score) return true;
  const auto to_go = least_score_to_go(problem, place.step, horizon, place.inputs, motion);
  if (!to_go) return true;
  if (used_ == nodes_.size()) return false;

  slots_[node.slot] = static_cast<std::uint32_t>(used_);
  const auto whole = static_cast<std::uint64_t>(node.score + *to_go);
  const auto steps_left = static_cast<std::uint64_t>(horizon - place.step);
  open_.begin()[open_count_] = (whole << kStepBits | steps_left) << kNodeBits | used_;
  std::push_heap(open_.begin(), open_.begin() + ++open_count_, std::greater{});
  nodes_[used_++] = node;
  return true;
}

std::uint32_t LatticeSearch::slot_for(const Place& place) const {
  constexpr std::uint64_t kGoldenRatio = 0x9E3779B97F4A7C15;
  std::uint64_t hash = static_cast<std::uint64_t>(place.step) << 16U | place.inputs;
  for (const auto* sums : {&place.rate, &place.angle}) {
    for (const std::int64_t sum : *sums) {
      hash = (std::rotl(hash, 29) ^ static_cast<std::uint64_t>(sum)) * kGoldenRatio;
    }
  }
  // The table is at most half full, so a free slot ends this.
  const auto mask = static_cast<std::uint32_t>(slots_.size() - 1);
  auto slot = static_cast<std::uint32_t>(hash >> 32U) & mask;
  while (is_taken(slot) && nodes_[slots_[slot]].place != place) slot = (slot + 1) & mask;
  return slot;
}

bool LatticeSearch::is_taken(std::uint32_t slot) const {
  return slots_[slot] < used_ && nodes_[slots_[slot]].slot == slot;
}

GroupAnswer LatticeSearch::answer_from(std::uint32_t last) const {
  GroupAnswer answer{.score = nodes_[last].score};
  for (const Node* node = &nodes_[last]; node->place.step > 0; node = &nodes_[node->parent]) {
    answer.plan[static_cast<std::size_t>(node->place.step - 1)] = node->place.inputs;
  }
  return answer;
}

}  // namespace stationkeep
