#include "astro/sun_moon.hpp"

#include <array>
#include <cmath>

#include "astro/earth.hpp"
#include "math/rotation.hpp"

namespace stationkeep {
namespace {

constexpr double kDegree = kPi / 180.0;
constexpr double kArcsecond = kDegree / 3600.0;

/// A term's size, and its multiples of the Moon's and the Sun's mean anomalies, the Moon's argument
/// of latitude and its elongation.
using LunarTerm = std::array<double, 5>;

constexpr std::array<LunarTerm, 23> kLongitudeArcseconds{
    {{22640, 1, 0, 0, 0}, {769, 2, 0, 0, 0},   {-4586, 1, 0, 0, -2}, {2370, 0, 0, 0, 2},
     {-668, 0, 1, 0, 0},  {-412, 0, 0, 2, 0},  {-212, 2, 0, 0, -2},  {-206, 1, 1, 0, -2},
     {192, 1, 0, 0, 2},   {-165, 0, 1, 0, -2}, {148, 1, -1, 0, 0},   {-125, 0, 0, 0, 1},
     {-110, 1, 1, 0, 0},  {-55, 0, 0, 2, -2},  {-45, 1, 0, 2, 0},    {40, 1, 0, -2, 0},
     {-38, 1, 0, 0, -4},  {36, 3, 0, 0, 0},    {-31, 2, 0, 0, -4},   {28, 1, -1, 0, -2},
     {-24, 0, 1, 0, 2},   {19, 1, 0, 0, -1},   {18, 0, 1, 0, 1}}};
constexpr std::array<LunarTerm, 7> kLatitudeArcseconds{{{-526, 0, 0, 1, -2},
                                                        {44, 1, 0, 1, -2},
                                                        {-31, -1, 0, 1, -2},
                                                        {-25, -2, 0, 1, 0},
                                                        {-23, 0, 1, 1, -2},
                                                        {21, -1, 0, 1, 0},
                                                        {11, 0, -1, 1, -2}}};
constexpr std::array<LunarTerm, 18> kDistanceKilometres{{{-20905, 1, 0, 0, 0},
                                                         {-3699, -1, 0, 0, 2},
                                                         {-2956, 0, 0, 0, 2},
                                                         {-570, 2, 0, 0, 0},
                                                         {246, 2, 0, 0, -2},
                                                         {-205, 0, 1, 0, -2},
                                                         {-171, 1, 0, 0, 2},
                                                         {-152, 1, 1, 0, -2},
                                                         {-130, 1, -1, 0, 0},
                                                         {109, 0, 0, 0, 1},
                                                         {105, 1, 1, 0, 0},
                                                         {80, 1, 0, -2, 0},
                                                         {49, 0, 1, 0, 0},
                                                         {-35, 1, 0, 0, -4},
                                                         {31, 0, 1, 0, 2},
                                                         {24, 1, -1, 0, -2},
                                                         {-23, 3, 0, 0, 0},
                                                         {-22, 2, 0, 0, -4}}};

/// Julian centuries of TT since J2000.
double centuries_at(Time time) {
  return (to_seconds(time) + 32.184 - 43200.0) / (36525.0 * 86400.0);
}

Vector3 from_ecliptic(double longitude, double latitude, double distance) {
  constexpr double kObliquity = 23.43929111 * kDegree;
  const Vector3 ecliptic(std::cos(longitude) * std::cos(latitude),
                         std::sin(longitude) * std::cos(latitude), std::sin(latitude));
  return distance * (Eigen::AngleAxisd(kObliquity, Vector3::UnitX()) * ecliptic);
}

template <std::size_t Count>
double sum_of_sines(const std::array<LunarTerm, Count>& terms, const Vector<4>& angles,
                    double phase = 0.0) {
  double sum = 0.0;
  for (const LunarTerm& term : terms) {
    sum += term[0] * std::sin(Vector<4>(&term[1]).dot(angles) + phase);
  }
  return sum;
}

}  // namespace

Vector3 sun_position(Time time) {
  const double t = centuries_at(time);
  const double anomaly = (357.5256 + 35999.049 * t) * kDegree;
  const double perihelion = (282.94 + 0.3233 * t) * kDegree;
  const double centre = (6892.0 * std::sin(anomaly) + 72.0 * std::sin(2.0 * anomaly)) * kArcsecond;
  const double distance =
      1e9 * (149.619 - 2.499 * std::cos(anomaly) - 0.021 * std::cos(2.0 * anomaly));
  return from_ecliptic(perihelion + anomaly + centre, 0.0, distance);
}

Vector3 moon_position(Time time) {
  const double t = centuries_at(time);
  const Vector<4> angles =
      kDegree * Vector<4>(134.96292 + 477198.86753 * t, 357.52543 + 35999.04944 * t,
                          93.27283 + 483202.01873 * t, 297.85027 + 445267.11135 * t);
  const double lead = kArcsecond * sum_of_sines(kLongitudeArcseconds, angles);
  const double argument =
      angles[2] + lead +
      kArcsecond * (412.0 * std::sin(2.0 * angles[2]) + 541.0 * std::sin(angles[1]));
  const double latitude =
      kArcsecond * (18520.0 * std::sin(argument) + sum_of_sines(kLatitudeArcseconds, angles));
  return from_ecliptic((218.31617 + 481266.48368 * t) * kDegree + lead, latitude,
                       1e3 * (385000.0 + sum_of_sines(kDistanceKilometres, angles, 0.5 * kPi)));
}

double sun_above_limb(const Vector3& sun_m, const Vector3& position_m) {
  const Vector3 to_sun = sun_m - position_m;
  return std::atan2(position_m.cross(to_sun).norm(), -position_m.dot(to_sun)) -
         std::asin(std::min(kEarthRadius / position_m.norm(), 1.0));
}

Vector3 third_body_gravity(double mu, const Vector3& body_m, const Vector3& position_m) {
  const auto attraction = [mu](const Vector3& to_body) -> Vector3 {
    return (mu / (to_body.squaredNorm() * to_body.norm())) * to_body;
  };
  return attraction(body_m - position_m) - attraction(body_m);
}

}  // namespace stationkeep
