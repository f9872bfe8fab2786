#pragma once

#include "math/vector.hpp"

namespace stationkeep {

/// Follows three parabolas from evenly spaced samples, with a triple pole: a fading memory. Its
/// unit of time is the step.
struct PolynomialFilter {
  Vector3 value = Vector3::Zero();
  Vector3 slope = Vector3::Zero();
  Vector3 curvature = Vector3::Zero();

  /// One step on. `known_curvature` is a part of the second derivative that is not to be estimated.
  void advance(const Vector3& known_curvature = Vector3::Zero()) {
    const Vector3 whole = curvature + known_curvature;
    value += slope + 0.5 * whole;
    slope += whole;
  }

  void correct(const Vector3& sample, double pole) {
    const Vector3 innovation = sample - value;
    const double fading = 1.0 - pole;
    value += (1.0 - pole * pole * pole) * innovation;
    slope += (1.5 * fading * fading * (1.0 + pole)) * innovation;
    curvature += (fading * fading * fading) * innovation;
  }
};

}  // namespace stationkeep
