#include "astro/brouwer.hpp"

#include <algorithm>
#include <cmath>

#include "math/rotation.hpp"

namespace stationkeep {
namespace {

/// Whittaker's variables. J2 does not change the sixth, the polar component of the momentum.
struct PolarNodal {
  double radius;
  double latitude_argument;
  double node;
  double radial_speed;
  double momentum;
};

/// The osculating conic of a set of polar-nodal variables.
struct Conic {
  double semi_latus_rectum;
  double e_cos_anomaly;
  double e_sin_anomaly;
  double eta;     // sqrt(1 - e^2)
  double centre;  // True less mean anomaly.
  double cos_inclination;
};

Conic conic_of(const PolarNodal& state, double polar_momentum) {
  const double p = state.momentum * state.momentum / kEarthMu;
  const double kappa = p / state.radius - 1.0;
  const double sigma = p * state.radial_speed / state.momentum;
  const double eta = std::sqrt(1.0 - kappa * kappa - sigma * sigma);
  const double centre = 2.0 * std::atan(sigma / (1.0 + eta + kappa)) + eta * sigma / (1.0 + kappa);
  return {p, kappa, sigma, eta, centre, std::clamp(polar_momentum / state.momentum, -1.0, 1.0)};
}

/// Osculating less mean, at the given mean state.
PolarNodal short_period_terms(const PolarNodal& mean, const Conic& conic, double j2) {
  const auto [p, kappa, sigma, eta, centre, c] = conic;
  const double s2 = 1.0 - c * c;
  const double sine = std::sin(2.0 * mean.latitude_argument);
  const double cosine = std::cos(2.0 * mean.latitude_argument);
  const double small = -0.25 * j2 * (kEarthRadius / p) * (kEarthRadius / p);
  const double zonal = 2.0 - 3.0 * s2;
  const double p_over_r = 1.0 + kappa;
  const double in_plane =
      5.0 - 6.0 * s2 + 0.5 * zonal * (2.0 + kappa) / (1.0 + eta) + (1.0 - 2.0 * s2) * cosine;
  return {
      .radius =
          small * p * (zonal * (kappa / (1.0 + eta) + 2.0 * eta / p_over_r + 1.0) - s2 * cosine),
      .latitude_argument =
          small * (-3.0 * (4.0 - 5.0 * s2) * centre +
                   (3.0 - 3.5 * s2 + 2.0 * zonal * kappa) * sine - 2.0 * sigma * in_plane),
      .node =
          small * c * (6.0 * centre - (3.0 + 4.0 * kappa) * sine + 2.0 * sigma * (3.0 + cosine)),
      .radial_speed = small * (mean.momentum / p) *
                      (2.0 * p_over_r * p_over_r * s2 * sine -
                       zonal * sigma * (eta + p_over_r * p_over_r / (1.0 + eta))),
      .momentum = -small * mean.momentum * s2 * ((3.0 + 4.0 * kappa) * cosine + 2.0 * sigma * sine),
  };
}

/// Brouwer's own term for the semi-major axis. Deriving the axis from the corrected radius and
/// speeds instead would add second-order terms of several metres.
double axis_term(const PolarNodal& mean, const Conic& conic, double cos_twice_latitude, double j2) {
  const double axis = conic.semi_latus_rectum / (conic.eta * conic.eta);
  const double ratio = axis / mean.radius;
  const double cubed = ratio * ratio * ratio;
  const double c2 = conic.cos_inclination * conic.cos_inclination;
  return 0.5 * j2 * kEarthRadius * kEarthRadius / axis *
         ((3.0 * c2 - 1.0) * (cubed - 1.0 / (conic.eta * conic.eta * conic.eta)) +
          3.0 * (1.0 - c2) * cubed * cos_twice_latitude);
}

PolarNodal polar_nodal_of(const Cartesian& state, const Vector3& momentum) {
  const Vector3& r = state.position_m;
  Vector3 to_node(-momentum.y(), momentum.x(), 0.0);
  if (to_node.squaredNorm() == 0.0) to_node = Vector3::UnitX();
  const double size = momentum.norm();
  return {.radius = r.norm(),
          .latitude_argument = std::atan2(r.dot(momentum.cross(to_node)) / size, r.dot(to_node)),
          .node = std::atan2(to_node.y(), to_node.x()),
          .radial_speed = r.dot(state.velocity_m_s) / r.norm(),
          .momentum = size};
}

}  // namespace

MeanElements mean_elements(const Cartesian& osculating, double j2) {
  const Vector3 momentum = osculating.position_m.cross(osculating.velocity_m_s);
  const PolarNodal given = polar_nodal_of(osculating, momentum);
  PolarNodal mean = given;
  Conic conic = conic_of(mean, momentum.z());
  const double osculating_axis = conic.semi_latus_rectum / (conic.eta * conic.eta);
  // Each pass gains a factor of about 1/J2: two leave centimetres.
  for (int pass = 0; pass < 2; ++pass) {
    const PolarNodal terms = short_period_terms(mean, conic, j2);
    mean = {given.radius - terms.radius, given.latitude_argument - terms.latitude_argument,
            given.node - terms.node, given.radial_speed - terms.radial_speed,
            given.momentum - terms.momentum};
    conic = conic_of(mean, momentum.z());
  }
  const double sine = std::sin(mean.latitude_argument);
  const double cosine = std::cos(mean.latitude_argument);
  return {
      .semi_major_axis_m =
          osculating_axis - axis_term(mean, conic, cosine * cosine - sine * sine, j2),
      .eccentricity_x = conic.e_cos_anomaly * cosine + conic.e_sin_anomaly * sine,
      .eccentricity_y = conic.e_cos_anomaly * sine - conic.e_sin_anomaly * cosine,
      .inclination_rad = std::acos(conic.cos_inclination),
      .node_rad = wrap_angle(mean.node),
      .latitude_argument_rad = wrap_angle(mean.latitude_argument - conic.centre),
  };
}

Cartesian cartesian_of(const MeanElements& elements) {
  const auto [a, ex, ey, inclination, node, mean_argument] = elements;
  const double e = std::hypot(ex, ey), perigee = std::atan2(ey, ex);
  const double mean = wrap_angle(mean_argument - perigee);
  double anomaly = e < 0.5 ? mean : std::copysign(kPi, mean);
  for (int pass = 0; pass < 16; ++pass) {
    const double step = (anomaly - e * std::sin(anomaly) - mean) / (1.0 - e * std::cos(anomaly));
    anomaly -= step;
    if (std::abs(step) < 1e-9) break;  // Newton's next step would be its square.
  }
  const double cosine = std::cos(anomaly), sine = std::sin(anomaly), eta = std::sqrt(1.0 - e * e);
  const double speed = a * mean_motion(a) / (1.0 - e * cosine);
  const Quaternion axes = Eigen::AngleAxisd(node, Vector3::UnitZ()) *
                          Eigen::AngleAxisd(inclination, Vector3::UnitX()) *
                          Eigen::AngleAxisd(perigee, Vector3::UnitZ());
  return {axes * Vector3(a * (cosine - e), a * eta * sine, 0.0),
          axes * Vector3(-speed * sine, speed * eta * cosine, 0.0)};
}

MeanElements from_node_of(const MeanElements& other, const MeanElements& own) {
  const double apart = own.node_rad - other.node_rad;
  const double shift = std::atan2(std::cos(own.inclination_rad) * std::sin(apart), std::cos(apart));
  MeanElements shifted = own;
  shifted.eccentricity_x =
      std::cos(shift) * own.eccentricity_x - std::sin(shift) * own.eccentricity_y;
  shifted.eccentricity_y =
      std::sin(shift) * own.eccentricity_x + std::cos(shift) * own.eccentricity_y;
  shifted.latitude_argument_rad = wrap_angle(own.latitude_argument_rad + shift);
  return shifted;
}

MeanElements element_error(const MeanElements& reference, const MeanElements& estimate) {
  return {reference.semi_major_axis_m - estimate.semi_major_axis_m,
          reference.eccentricity_x - estimate.eccentricity_x,
          reference.eccentricity_y - estimate.eccentricity_y,
          reference.inclination_rad - estimate.inclination_rad,
          wrap_angle(reference.node_rad - estimate.node_rad),
          wrap_angle(reference.latitude_argument_rad - estimate.latitude_argument_rad)};
}

}  // namespace stationkeep
