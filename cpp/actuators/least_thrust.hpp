#pragma once

#include <array>

#include "messages/actuators.hpp"

namespace stationkeep {

/// A force over a torque, the latter divided by a length so that both are in newtons.
using Wrench = Vector<6>;
using WrenchMatrix = Eigen::Matrix<double, 6, kMaxActuators>;

/// The linear programme of least cost for a wrench, by the dual simplex method from the last basis.
///
/// A shortfall is allowed at a high price, torque's above force's. So there is always an answer,
/// and past the thrusters' limits the wrench changes continuously with the demand.
class LeastThrust {
 public:
  /// `costs` is for each newton, and at most 1 in size.
  void configure(const WrenchMatrix& wrenches, const PerActuator& costs, int count);
  [[nodiscard]] PerActuator solve(const Wrench& wanted, const PerActuator& lowest,
                                  const PerActuator& highest);

 private:
  /// The columns: a shortfall on each row, an excess on each, and the thrusters.
  static constexpr int kFirstThruster = 12;
  static constexpr int kColumns = kFirstThruster + kMaxActuators;
  enum class Place : std::uint8_t { lowest, highest, basic };

  void restart();
  [[nodiscard]] Place& place(int column) { return places_[static_cast<std::size_t>(column)]; }
  /// Takes a row's variable out of the basis, to the bound that it has passed.
  void exchange(int row, bool is_too_high);

  WrenchMatrix wrenches_ = WrenchMatrix::Zero();
  PerActuator costs_ = PerActuator::Zero();
  Eigen::Matrix<double, 6, kColumns> tableau_ = decltype(tableau_)::Zero();
  Vector<kColumns> reduced_costs_ = Vector<kColumns>::Zero();
  Eigen::Matrix<int, 6, 1> basis_ = decltype(basis_)::Zero();
  std::array<Place, kColumns> places_{};
  int count_ = 0;
  int exchanges_ = 0;
};

}  // namespace stationkeep
