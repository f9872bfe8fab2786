/// \file
/// Sets of actuators as tasks are told of them: parameter tables with one row for each.
#pragma once

#include <initializer_list>

#include "core/refusal.hpp"
#include "messages/actuators.hpp"

namespace stationkeep {

/// A thruster within 25 degrees of a body axis counts as pushing along it.
inline constexpr double kAlignedCosine = 0.9;

/// Refuses tables of one kind of actuator that differ in length, are empty, or overfill a message.
[[nodiscard]] Refusal check_counts(const char* kind, std::initializer_list<int> rows);

[[nodiscard]] Refusal check_thruster(Integer thruster, const Table<3>& directions);

/// Shares a body vector among actuators that each act along one axis, such as wheels or rods.
class AxisAllocation {
 public:
  /// Refuses axes that do not span all three dimensions.
  [[nodiscard]] Refusal configure(const char* kind, const Table<3>& axes, const Table<1>& limits);

  /// The shares of least norm that add up to `total`.
  [[nodiscard]] PerActuator share(const Vector3& total) const {
    return pseudo_inverse_.lazyProduct(total);
  }
  [[nodiscard]] Vector3 sum(const PerActuator& shares) const { return axes_.lazyProduct(shares); }
  /// Scales all shares alike until none passes its limit, which keeps their sum's direction.
  [[nodiscard]] PerActuator limited(const PerActuator& shares) const;

 private:
  using Axes = Eigen::Matrix<double, 3, kMaxActuators>;
  using Inverse = Eigen::Matrix<double, kMaxActuators, 3>;

  Axes axes_ = Axes::Zero();
  Inverse pseudo_inverse_ = Inverse::Zero();
  PerActuator limits_ = PerActuator::Ones();
};

}  // namespace stationkeep
