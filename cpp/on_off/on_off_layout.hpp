/// \file
/// On/off inputs that turn a rigid body, split into groups that can be solved apart.
#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <utility>
#include <vector>

#include "core/refusal.hpp"
#include "math/vector.hpp"

namespace stationkeep {

inline constexpr int kMaxInputs = 16;
/// Of the inputs of one group, in one step: four opposing pairs that are all coupled.
inline constexpr int kMaxChoices = 81;

/// Bit n stands for input n.
using InputSet = std::uint32_t;
/// The angular acceleration that each input gives, rad/s^2.
using Accelerations = Eigen::Matrix<double, 3, kMaxInputs>;

[[nodiscard]] inline InputSet only_input(int input) {
  return InputSet{1} << static_cast<unsigned>(input);
}

/// Inputs that may be on together.
struct OnOffChoice {
  InputSet inputs = 0;
  int weight = 0;
  Vector3 acceleration = Vector3::Zero();
  /// The same in quanta, so that equal sums of inputs give exactly equal states.
  std::array<std::int64_t, 3> quanta{};
};

/// What a group can do against a motion in one direction about one axis.
struct Reach {
  /// The inputs that act against it, and the least weight among them.
  InputSet inputs = 0;
  int least_weight = 0;
  /// The most deceleration from one input, from any choice, and for each unit of weight.
  double single = 0.0;
  double peak = 0.0;
  double per_weight = 0.0;
};

/// Inputs that share no axis with any others.
struct OnOffGroup {
  InputSet inputs = 0;
  std::vector<int> axes;
  /// The first is all off.
  std::vector<OnOffChoice> choices;
  double quantum_rad_s2 = 0.0;
  /// For each axis, against positive and against negative motion.
  std::array<std::array<Reach, 2>, 3> reach;
};

class OnOffLayout {
 public:
  using Pair = std::pair<int, int>;

  /// An input's weight is the number of thrusters that it fires (the paper's Lambda).
  [[nodiscard]] Refusal configure(const Accelerations& accelerations, std::span<const int> weights,
                                  std::span<const Pair> opposing);
  /// For inputs that have grown stronger or weaker. The groups stay as they are.
  void set_accelerations(const Accelerations& accelerations);

  [[nodiscard]] const std::vector<OnOffGroup>& groups() const { return groups_; }
  [[nodiscard]] const Accelerations& accelerations() const { return accelerations_; }
  [[nodiscard]] InputSet opposing(int input) const {
    return opposing_[static_cast<std::size_t>(input)];
  }
  [[nodiscard]] int weight(InputSet inputs) const {
    return byte_weights_[0][inputs & 0xFFU] + byte_weights_[1][(inputs >> 8U) & 0xFFU];
  }

 private:
  [[nodiscard]] OnOffGroup group_of(int first, int count) const;
  [[nodiscard]] InputSet coupled_to(int input, int count) const;
  [[nodiscard]] bool is_allowed(InputSet inputs) const;
  [[nodiscard]] bool turns(int input, int axis) const;
  [[nodiscard]] Reach reach_of(const OnOffGroup& group, int axis, double sign) const;

  Accelerations accelerations_ = Accelerations::Zero();
  std::array<InputSet, kMaxInputs> opposing_{};
  std::array<std::array<int, 256>, 2> byte_weights_{};
  std::vector<OnOffGroup> groups_;
};

}  // namespace stationkeep
