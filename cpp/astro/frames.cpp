#include "astro/frames.hpp"

#include <array>
#include <cmath>

#include "math/rotation.hpp"

namespace stationkeep {
namespace {

/// Equation 5.15, with the whole days kept apart so that they cost no precision.
double earth_rotation_angle(Time time, double ut1_minus_tai_s) {
  constexpr Duration kDay = 86'400 * kSecond;
  const Duration since_noon = time - kDay / 2;
  const Duration whole_days = since_noon / kDay;
  const double fraction = (to_seconds(since_noon % kDay) + ut1_minus_tai_s) / to_seconds(kDay);
  const double days = static_cast<double>(whole_days) + fraction;
  return wrap_angle(2.0 * kPi * (fraction + 0.7790572732640 + 0.00273781191135448 * days));
}

/// Eigen's comma initialiser is not inlined, and would cost more than the rest of a rotation.
Matrix3 from_rows(const std::array<double, 9>& elements) {
  return Eigen::Map<const Matrix3>(elements.data()).transpose();
}

}  // namespace

Matrix3 cirs_from_gcrf(const Stamped<EarthOrientation>& upload, Time time) {
  const Vector3 cip = upload.cip_rad + to_seconds(time - upload.time_ns) * upload.cip_rate_rad_s;
  const double x = cip[0];
  const double y = cip[1];
  const double s = cip[2];
  const double z = std::sqrt(1.0 - x * x - y * y);
  const double a = 1.0 / (1.0 + z);
  // Equation 5.10, transposed.
  const Matrix3 tilt =
      from_rows({1.0 - a * x * x, -a * x * y, -x, -a * x * y, 1.0 - a * y * y, -y, x, y, z});
  // s stays under 1e-6 rad for centuries, so first order is exact enough.
  const Matrix3 locate = from_rows({1.0, -s, 0.0, s, 1.0, 0.0, 0.0, 0.0, 1.0});
  return locate * tilt;
}

Matrix3 tirs_from_gcrf(const Stamped<EarthOrientation>& upload, Time time) {
  const double elapsed_s = to_seconds(time - upload.time_ns);
  const double angle =
      earth_rotation_angle(time, upload.ut1_minus_tai_s + elapsed_s * upload.ut1_minus_tai_rate);
  const double c = std::cos(angle);
  const double s = std::sin(angle);
  const Matrix3 spin = from_rows({c, s, 0.0, -s, c, 0.0, 0.0, 0.0, 1.0});
  return spin * cirs_from_gcrf(upload, time);
}

Matrix3 itrf_from_gcrf(const Stamped<EarthOrientation>& upload, Time time) {
  const double xp = upload.polar_motion_rad[0];
  const double yp = upload.polar_motion_rad[1];
  // This is first order in the polar motion, and without s' (under 3e-10 rad this century).
  const Matrix3 wobble = from_rows({1.0, 0.0, xp, 0.0, 1.0, -yp, -xp, yp, 1.0});
  return wobble * tirs_from_gcrf(upload, time);
}

}  // namespace stationkeep
