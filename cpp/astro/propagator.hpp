/// \file
/// The on-board orbit propagator, which every task uses. Its equations are in
/// docs/internals/filters.md.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>

#include "astro/frames.hpp"
#include "astro/gravity.hpp"

namespace stationkeep {

/// The Earth's orientation, as the forces need it. By default the pole is that of GCRF, which is
/// within a degree of the true one.
struct EarthFrame {
  /// The unit polar axis in GCRF, about which J2 acts.
  Vector3 axis = Vector3::UnitZ();
  /// Turns a harmonic field. It may be null only for a propagator that has no such field.
  const Stamped<EarthOrientation>* orientation = nullptr;
};

[[nodiscard]] inline EarthFrame earth_frame(const Stamped<EarthOrientation>& upload, Time time) {
  return {cirs_from_gcrf(upload, time).row(2), &upload};
}

/// How often the gravity of the Sun and the Moon is evaluated.
enum class ThirdBodies : std::uint8_t {
  none,
  /// Once in each step, with the bodies where they were at the start of the interval. This is the
  /// cheaper way, and is enough for a filter.
  each_step,
  /// At each stage of the integrator, with the bodies where they are in the middle of the step.
  each_stage,
};

/// Runge-Kutta-Nystrom methods, with three and with five evaluations of the forces in a step. In
/// 10 s steps on a low orbit, the fourth-order one drifts 40 m along the track in 20 days.
enum class Integrator : std::uint8_t { fourth_order, sixth_order };

/// The state after half a step about a point mass, which is near enough to evaluate small forces.
[[nodiscard]] Cartesian step_midpoint(const Cartesian& state, double step_s);

/// A force model and a way to integrate it. The default is a point mass with J2.
struct Propagator {
  /// A harmonic field, which must outlive the propagator. Without one the Earth is a point mass
  /// with `j2`.
  const GravityField* field = nullptr;
  double j2 = kEarthJ2;
  ThirdBodies third_bodies = ThirdBodies::none;
  Integrator integrator = Integrator::fourth_order;
  /// An interval is split into equal steps no longer than this. To bound the work there are at most
  /// 1000, which may then be longer.
  double max_step_s = 10.0;

  /// The state `interval_s` after `from`, under gravity alone. The interval may be negative.
  [[nodiscard]] Cartesian propagate(const Cartesian& state, Time from, double interval_s,
                                    const EarthFrame& earth = {}) const;

  /// Also calls `extra(state, step_s)` before each step. It returns a further acceleration in GCRF,
  /// such as drag or thrust, which is held through the step.
  template <class Extra>
  [[nodiscard]] Cartesian propagate(Cartesian state, Time from, double interval_s,
                                    const EarthFrame& earth, const Extra& extra) const {
    const double needed = std::abs(interval_s) / max_step_s;
    const int count = needed > 1.0 ? static_cast<int>(std::min(std::ceil(needed), 1000.0)) : 1;
    Steps steps{from, interval_s / count};
    for (; steps.index < count; ++steps.index) {
      state = step(state, steps, earth, extra(state, steps.length_s));
    }
    return state;
  }

 private:
  /// How far one propagation has come, and where it last placed the Sun and the Moon.
  struct Steps {
    Time from = 0;
    double length_s = 0.0;
    int index = 0;
    Vector3 sun_m = Vector3::Zero();
    Vector3 moon_m = Vector3::Zero();
  };

  [[nodiscard]] Cartesian step(const Cartesian& state, Steps& steps, const EarthFrame& earth,
                               Vector3 held_m_s2) const;
};

}  // namespace stationkeep
