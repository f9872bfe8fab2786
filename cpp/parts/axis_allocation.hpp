#pragma once

#include "parts/actuator_tables.hpp"

namespace stationkeep {

/// Shares a body vector among actuators that each act along one axis, such as wheels or
/// magnetorquers.
class AxisAllocation {
 public:
  /// Refuses axes that do not span all three dimensions.
  [[nodiscard]] Refusal configure(const char* kind, const Table<3>& axes, const Table<1>& limits);

  /// Gives the others no share from now on. If these span less than three dimensions, they give
  /// what part of the total they can.
  void use(const ActuatorSet& chosen);
  [[nodiscard]] const ActuatorSet& in_use() const { return in_use_; }
  [[nodiscard]] bool spans(const ActuatorSet& chosen) const;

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

  [[nodiscard]] Axes axes_of(const ActuatorSet& chosen) const;

  ActuatorSet in_use_;
  Axes axes_ = Axes::Zero();
  Inverse pseudo_inverse_ = Inverse::Zero();
  PerActuator limits_ = PerActuator::Ones();
};

}  // namespace stationkeep
