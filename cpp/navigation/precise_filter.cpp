#include "navigation/precise_filter.hpp"

#include "astro/frames.hpp"
#include "astro/sun_moon.hpp"
#include "navigation/kalman.hpp"

namespace stationkeep {
namespace {

/// A fourth-order step this long errs by about 1e-7 m/s^2, which is below the tides.
constexpr double kLongestStep = 30.0;  // s

int steps_for(double interval_s) {
  return static_cast<int>(std::clamp(std::ceil(std::abs(interval_s) / kLongestStep), 1.0, 1000.0));
}

Vector<5> drag_shape(const Cartesian& orbit, const Vector3& axis) {
  const Vector3 normal = orbit.position_m.cross(orbit.velocity_m_s).normalized();
  const Vector3 across = axis.cross(normal), up = orbit.position_m.normalized();
  const Vector3 node = across.norm() > 1e-3 ? Vector3(across.normalized()) : Vector3::UnitX();
  const double cosine = up.dot(node), sine = up.dot(normal.cross(node));
  return {1.0, cosine, sine, cosine * cosine - sine * sine, 2.0 * sine * cosine};
}

/// Roughly, for forces that are small.
Cartesian ahead_of(const Cartesian& orbit, double seconds) {
  const Vector3& r = orbit.position_m;
  const Vector3 gained = (-kEarthMu * seconds / (r.squaredNorm() * r.norm())) * r;
  return {r + seconds * (orbit.velocity_m_s + 0.5 * gained), orbit.velocity_m_s + gained};
}

}  // namespace

void PreciseFilter::start(Time time, const Cartesian& orbit,
                          const Eigen::Matrix<double, 6, 6>& covariance, double drag_m_s2,
                          double drag_sigma_m_s2) {
  time_ = time;
  orbit_ = orbit;
  drag_ = drag_m_s2 * Vector<5>::Unit(0);
  covariance_.setZero();
  covariance_.topLeftCorner<6, 6>() = covariance;
  covariance_.diagonal().tail<5>().setConstant(drag_sigma_m_s2 * drag_sigma_m_s2);
}

void PreciseFilter::propagate(Time until, const Earth& earth) {
  if (until <= time_) return;
  const double interval_s = to_seconds(until - time_);
  const int steps = steps_for(interval_s);
  const double h = interval_s / steps;
  const Vector3 axis = cirs_from_gcrf(earth, time_).row(2);
  const Vector3 sun = sun_position(time_), moon = moon_position(time_);
  const double density = squared(tuning_.acceleration_noise_m_s_sqrt_s);
  for (int index = 0; index < steps; ++index) {
    const Cartesian middle = ahead_of(orbit_, 0.5 * h);
    const Vector3 wind = kEarthRate * axis.cross(middle.position_m) - middle.velocity_m_s;
    const DragBasis basis = wind.normalized() * drag_shape(middle, axis).transpose();
    Vector3 steady = basis.lazyProduct(drag_);
    if (tuning_.has_third_bodies) {
      steady += third_body_gravity(kSunMu, sun, middle.position_m) +
                third_body_gravity(kMoonMu, moon, middle.position_m);
    }

    // Only the orbit's rows of the transition differ from the identity.
    Eigen::Matrix<double, kStates, 6> transposed;
    transposed << orbit_transition(orbit_, h).transpose(), 0.5 * h * h * basis.transpose(),
        h * basis.transpose();
    const Eigen::Matrix<double, kStates, 6> carried = covariance_.lazyProduct(transposed);
    covariance_.leftCols<6>() = carried;
    covariance_.topRows<6>() = carried.transpose();
    covariance_.topLeftCorner<6, 6>() = transposed.transpose().lazyProduct(carried);
    covariance_.diagonal().head<3>().array() += density * h * h * h / 3.0;
    covariance_.block<3, 3>(kPosition, kVelocity).diagonal().array() += density * h * h / 2.0;
    covariance_.block<3, 3>(kVelocity, kPosition).diagonal().array() += density * h * h / 2.0;
    covariance_.diagonal().segment<3>(kVelocity).array() += density * h;
    covariance_(kDrag, kDrag) += squared(tuning_.drag_walk_m_s2_sqrt_s) * h;
    covariance_.diagonal().tail<4>().array() += squared(tuning_.harmonic_walk_m_s2_sqrt_s) * h;

    orbit_ = step(orbit_, time_ + from_seconds(index * h), h, steady, earth);
  }
  time_ = until;
}

Cartesian PreciseFilter::step(const Cartesian& orbit, Time from, double step_s,
                              const Vector3& steady_m_s2, const Earth& earth) const {
  return nystrom_step(orbit, step_s, [&](double seconds, const Vector3& position) -> Vector3 {
    const Matrix3 fixed = itrf_from_gcrf(earth, from + from_seconds(seconds));
    return fixed.transpose() * field_.acceleration(fixed * position) + steady_m_s2;
  });
}

void PreciseFilter::apply_thrust(const Vector3& delta_r_m, const Vector3& delta_v_m_s,
                                 double relative_sigma) {
  orbit_.position_m += delta_r_m;
  orbit_.velocity_m_s += delta_v_m_s;
  // The error is taken to be as large across the thrust as along it.
  const double position = relative_sigma * delta_r_m.norm();
  const double velocity = relative_sigma * delta_v_m_s.norm();
  covariance_.diagonal().head<3>().array() += position * position;
  covariance_.block<3, 3>(kPosition, kVelocity).diagonal().array() += position * velocity;
  covariance_.block<3, 3>(kVelocity, kPosition).diagonal().array() += position * velocity;
  covariance_.diagonal().segment<3>(kVelocity).array() += velocity * velocity;
}

Innovation PreciseFilter::update(Time valid_at, const Vector3& position_m, double sigma_m,
                                 const Earth& earth) {
  const double lag_s = to_seconds(time_ - valid_at);
  const int steps = lag_s > 0.0 ? steps_for(lag_s) : 0;
  Cartesian then = orbit_;
  for (int index = 0; index < steps; ++index) {
    const Time from = time_ - from_seconds(index * lag_s / steps);
    then = step(then, from, -lag_s / steps, Vector3::Zero(), earth);
  }
  const Eigen::Matrix<double, 3, 6> sensitivity = orbit_transition(orbit_, -lag_s).topRows<3>();
  const auto [innovation, correction] =
      kalman_update(covariance_, kPosition, sensitivity, position_m - then.position_m,
                    sigma_m * sigma_m, tuning_.gate);
  orbit_.position_m += correction.segment<3>(kPosition);
  orbit_.velocity_m_s += correction.segment<3>(kVelocity);
  drag_ += correction.tail<5>();
  return innovation;
}

OrbitCovariance PreciseFilter::orbit_covariance() const {
  OrbitCovariance message;
  message.state << orbit_.position_m, orbit_.velocity_m_s;
  for (int row = 0, next = 0; row < kDrag; ++row) {
    for (int column = 0; column <= row; ++column)
      message.covariance[next++] = covariance_(row, column);
  }
  return message;
}

DragEstimate PreciseFilter::drag(const Earth& earth) const {
  const Vector<5> shape = drag_shape(orbit_, cirs_from_gcrf(earth, time_).row(2));
  const double variance = shape.dot(covariance_.bottomRightCorner<5, 5>().lazyProduct(shape));
  return {drag_.dot(shape), std::sqrt(variance), drag_};
}

}  // namespace stationkeep
