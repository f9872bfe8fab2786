#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <vector>

#include "on_off/on_off_problem.hpp"

namespace stationkeep {

/// A best-first search for long horizons, exact where the bounds can be met.
///
/// On/off inputs reach only a lattice of states: many sequences share the two sums that fix the
/// rate and the angle. Such nodes are merged, in a pool whose size bounds the work.
class LatticeSearch {
 public:
  /// The only call that allocates: 96 bytes a node at most.
  void reserve(int nodes);

  /// Nothing if the bounds cannot be met or the pool is full. Adds the nodes tried to `tried`.
  [[nodiscard]] std::optional<GroupAnswer> solve(const GroupProblem& problem, int horizon,
                                                 std::int64_t& tried);

 private:
  /// The inputs' share of the motion, in quanta.
  struct Place {
    std::array<std::int64_t, 3> rate{};
    std::array<std::int64_t, 3> angle{};
    std::int16_t step = 0;
    std::uint16_t inputs = 0;

    bool operator==(const Place&) const = default;
  };
  struct Node {
    Place place;
    GroupProblem::Score score = 0;
    std::uint32_t parent = 0;
    std::uint32_t slot = 0;
  };

  [[nodiscard]] Motion motion_at(const GroupProblem& problem, const Place& place) const;
  /// False if the pool is full.
  [[nodiscard]] bool offer(const GroupProblem& problem, int horizon, Node node);
  /// That of the place, or else a free one.
  [[nodiscard]] std::uint32_t slot_for(const Place& place) const;
  [[nodiscard]] bool is_taken(std::uint32_t slot) const;
  [[nodiscard]] GroupAnswer answer_from(std::uint32_t last) const;

  std::vector<Node> nodes_;
  std::size_t used_ = 0;
  /// A heap of words that hold a bound on the whole score, then the steps left, then the node.
  std::vector<std::uint64_t> open_;
  std::ptrdiff_t open_count_ = 0;
  /// A hash table of nodes. A slot counts only if its node names it, so it is never cleared.
  std::vector<std::uint32_t> slots_;
};

}  // namespace stationkeep
