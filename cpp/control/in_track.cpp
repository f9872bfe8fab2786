#include "control/in_track.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "actuators/layout.hpp"

namespace stationkeep {

double phasing_axis(double reference_axis_m, double phase_error_rad, double gain) {
  const double reference_rate = 1.0 / (reference_axis_m * std::sqrt(reference_axis_m));
  // Far ahead of the reference the equation would ask for a negative rate, which no orbit has.
  const double scaled_rate =
      std::max(gain * phase_error_rad + reference_rate, 0.5 * reference_rate);
  return std::pow(scaled_rate, -2.0 / 3.0);
}

double InTrackLaw::update(const MeanElements& reference, const MeanElements& estimate,
                          double mass_kg, double interval_s) {
  const MeanElements error = element_error(reference, estimate);
  const double a = estimate.semi_major_axis_m;
  const double u = estimate.latitude_argument_rad;
  const double axis_error = phasing_axis(reference.semi_major_axis_m, error.latitude_argument_rad,
                                         gains_.phase_per_m_sqrt_m) -
                            a;
  // The thrust is clipped routinely, by noise. Freezing the integral then would bias it.
  integral_N_ = std::clamp(integral_N_ + mass_kg * gains_.integral_per_s3 * axis_error * interval_s,
                           0.0, gains_.max_integral_N);
  const double eccentricity_error =
      std::cos(u) * error.eccentricity_x + std::sin(u) * error.eccentricity_y;
  const double feedback =
      a * gains_.axis_per_s3 * axis_error + gains_.eccentricity_m2_s3 * eccentricity_error;
  return 2.0 * mass_kg * feedback / (mean_motion(a) * a) + integral_N_;
}

Refusal InTrackTask::start(Time now) {
  const auto& p = params();
  if (auto refusal = check_thruster(p.thruster, p.thruster_directions)) return refusal;
  if (auto refusal = check_counts(
          "thruster", {p.thruster_directions.rows(), p.thruster_min_thrusts_N.rows()})) {
    return refusal;
  }
  if (p.thruster_directions[static_cast<int>(p.thruster)].x() < kAlignedCosine) {
    return "its thruster must push along body +X";
  }
  if (p.initial_integral_N > p.max_integral_N) return "initial_integral_N is above max_integral_N";
  law_ = InTrackLaw({p.axis_gain_per_s3, p.eccentricity_gain_m2_s3, p.phase_gain_per_m_sqrt_m,
                     p.integral_gain_per_s3, p.max_integral_N},
                    p.initial_integral_N);
  previous_step_ = now;
  return {};
}

void InTrackTask::step(Time now) {
  const double interval_s = to_seconds(now - std::exchange(previous_step_, now));
  const auto elements = elements_.fresh(now, params().max_age_s);
  const auto* mass = mass_.latest();
  if (!elements || mass == nullptr) return;  // The thruster manager times out to zero thrust.
  const MeanElements estimate = params().uses_reference_node != 0
                                    ? from_node_of(elements->reference, elements->estimate)
                                    : elements->estimate;
  const double thrust = law_.update(elements->reference, estimate, mass->mass_kg, interval_s);
  // The thruster idles at its least thrust instead of going out and igniting again.
  const double least = params().thruster_min_thrusts_N[static_cast<int>(params().thruster)];
  request_.publish(now, {params().thruster, std::max(thrust, least)});
}

}  // namespace stationkeep
