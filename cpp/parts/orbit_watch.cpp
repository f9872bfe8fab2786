#include "parts/orbit_watch.hpp"

#include <algorithm>
#include <cmath>

namespace stationkeep {
namespace {

/// A warning is not repeated until its cause has receded by this factor.
constexpr double kHysteresis = 1.15;

}  // namespace

std::optional<double> OrbitAverage::add(Time now, double value, double orbit_s) {
  if (!std::isfinite(value)) return {};
  if (count_ == 0.0) since_ = now;
  sum_ += value;
  count_ += 1.0;
  if (!(to_seconds(now - since_) >= orbit_s)) return {};
  const double mean = sum_ / count_;
  sum_ = count_ = 0.0;
  return mean;
}

void GrowthWatch::judge(Time now, double error_m, double tolerance_m) {
  constexpr int kRises = 3;  // One jump of the error can raise two means in a row.
  rises_ = error_m > previous_m_ ? std::min(rises_ + 1, kRises) : 0;
  previous_m_ = error_m;
  least_m_ = std::min(least_m_, error_m);
  is_growing_ =
      error_m > tolerance_m && (is_growing_ || (rises_ == kRises && error_m > 1.5 * least_m_));
  growing_.raise_at_onset(is_growing_, now, error_m);
}

void ThrustWatch::judge_ceiling(Time now, double needed_N, double most_N) {
  is_saturated_ = needed_N * (is_saturated_ ? kHysteresis : 1.0) > most_N;
  saturated_.raise_at_onset(is_saturated_, now, needed_N);
}

void ThrustWatch::judge_drag(Time now, const DragEstimate& drag, double mass_kg,
                             double max_thrust_N) {
  constexpr double kCeiling = 0.8;
  const double needed_N = mass_kg * drag.terms_m_s2[0], sigma_N = mass_kg * drag.sigma_m_s2;
  if (sigma_N < 0.1 * max_thrust_N || needed_N - 3.0 * sigma_N > max_thrust_N) {
    judge_ceiling(now, needed_N, kCeiling * max_thrust_N);
  }
}

void ThrustWatch::judge_floor(Time now, double needed_N, double least_N) {
  is_under_floor_ = needed_N < least_N * (is_under_floor_ ? kHysteresis : 1.0);
  under_floor_.raise_at_onset(is_under_floor_, now, needed_N);
}

}  // namespace stationkeep
