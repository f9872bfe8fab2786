#include "actuators/least_thrust.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

namespace stationkeep {
namespace {

constexpr double kForceShortfallCost = 1e3;
constexpr double kTorqueShortfallCost = 1e5;
constexpr int kMostExchanges = 100;
constexpr int kExchangesToRestart = 100'000;  // Clears the tableau's rounding.
constexpr double kLeastPivot = 1e-9;

}  // namespace

void LeastThrust::configure(const WrenchMatrix& wrenches, const PerActuator& costs, int count) {
  wrenches_ = wrenches;
  costs_ = costs;
  count_ = count;
  restart();
}

void LeastThrust::restart() {
  Wrench prices;
  prices << Vector3::Constant(kForceShortfallCost), Vector3::Constant(kTorqueShortfallCost);
  const auto identity = Eigen::Matrix<double, 6, 6>::Identity();
  tableau_ << identity, -identity, wrenches_;
  reduced_costs_ << Wrench::Zero(), 2.0 * prices,
      costs_ - wrenches_.transpose().lazyProduct(prices);
  for (int column = 0; column < kColumns; ++column) {
    place(column) = reduced_costs_[column] < 0.0 ? Place::highest : Place::lowest;
  }
  for (int row = 0; row < 6; ++row) {
    basis_[row] = row;
    place(row) = Place::basic;
  }
  exchanges_ = 0;
}

PerActuator LeastThrust::solve(const Wrench& wanted, const PerActuator& lowest,
                               const PerActuator& highest) {
  if (exchanges_ >= kExchangesToRestart) restart();
  const double slack_N = 1e-11 * highest.maxCoeff();
  PerActuator thrusts = PerActuator::Zero();
  for (int exchange_count = 0; exchange_count < kMostExchanges; ++exchange_count) {
    Wrench basic = tableau_.leftCols<6>().lazyProduct(wanted);
    for (int thruster = 0; thruster < count_; ++thruster) {
      const Place at = place(kFirstThruster + thruster);
      if (at == Place::basic) continue;
      thrusts[thruster] = at == Place::highest ? highest[thruster] : lowest[thruster];
      basic -= thrusts[thruster] * tableau_.col(kFirstThruster + thruster);
    }
    int worst_row = -1;
    double worst_N = slack_N;
    bool is_too_high = false;
    for (int row = 0; row < 6; ++row) {
      const int thruster = basis_[row] - kFirstThruster;
      double allowed = std::max(basic[row], 0.0);
      if (thruster >= 0) {
        thrusts[thruster] = allowed = std::clamp(basic[row], lowest[thruster], highest[thruster]);
      }
      if (std::abs(basic[row] - allowed) <= worst_N) continue;
      worst_row = row;
      worst_N = std::abs(basic[row] - allowed);
      is_too_high = basic[row] > allowed;
    }
    if (worst_row < 0) return thrusts;
    exchange(worst_row, is_too_high);
  }
  restart();
  return thrusts;
}

void LeastThrust::exchange(int row, bool is_too_high) {
  const int columns = kFirstThruster + count_;
  int entering = -1;
  double least_ratio = std::numeric_limits<double>::infinity();
  for (int column = 0; column < columns; ++column) {
    const bool rises = place(column) == Place::lowest;
    const double help = rises == is_too_high ? tableau_(row, column) : -tableau_(row, column);
    if (place(column) == Place::basic || !(help > kLeastPivot)) continue;
    const double cost = std::abs(reduced_costs_[column]);
    if (cost >= least_ratio * help) continue;
    least_ratio = cost / help;
    entering = column;
  }
  if (entering < 0) return;
  Wrench pivots = tableau_.col(entering);
  const double scale = 1.0 / pivots[row], entering_cost = reduced_costs_[entering];
  pivots[row] -= 1.0;
  for (int column = 0; column < columns; ++column) {
    const double share = scale * tableau_(row, column);
    tableau_.col(column) -= share * pivots;
    reduced_costs_[column] -= share * entering_cost;
  }
  place(basis_[row]) = is_too_high ? Place::highest : Place::lowest;
  place(entering) = Place::basic;
  basis_[row] = entering;
  ++exchanges_;
}

}  // namespace stationkeep
