#include "formation/drag_free.hpp"

#include "parts/actuator_tables.hpp"

namespace stationkeep {

void DragObserver::tune(double pole, double lag_steps) {
  pole_ = pole;
  lag_steps_ = lag_steps;
  left_ = lag_steps > 0.0 ? std::exp(-1.0 / lag_steps) : 0.0;
  mean_left_ = lag_steps * (1.0 - left_);
}

void DragObserver::update(const Vector3& commanded, const Vector3* measured) {
  const Vector3 mean_thrust = commanded + mean_left_ * (thrust_ - commanded);
  thrust_ = commanded + left_ * (thrust_ - commanded);
  if (measured == nullptr) {
    filter_ = {filter_.value};
  } else if (is_following_) {
    filter_.advance();
    filter_.correct(*measured - mean_thrust, pole_);
  } else {
    filter_ = {*measured - mean_thrust};
  }
  is_following_ = measured != nullptr;
  if (!std::isfinite(filter_.value.sum() + filter_.curvature.sum())) filter_ = {};
}

// A parabola comes through the lag later by the response's mean, and raised by half its variance.
Vector3 DragObserver::disturbance(double delay_steps) const {
  const double ahead = 1.0 + delay_steps + lag_steps_;
  const double variance = lag_steps_ * ((1.0 + left_) / (1.0 - left_) - lag_steps_);
  return filter_.value + ahead * filter_.slope +
         0.5 * (ahead * ahead - variance) * filter_.curvature;
}

Refusal DragFreeTask::start(Time /*now*/) {
  mass_.start(params().planned_mass_kg);
  return check_counts("thruster", {params().thruster_directions.rows()});
}

const char* DragFreeTask::tune() {
  if (params().thruster_lag_s > 100.0 * period_s()) return "thruster_lag_s is over 100 periods";
  observer_.tune(params().pole, params().thruster_lag_s / period_s());
  return nullptr;
}

void DragFreeTask::step(Time now) {
  const auto& p = params();
  mass_.read();
  const auto* command = command_.latest();
  Vector3 latest_N = Vector3::Zero();
  for (int row = 0; command != nullptr && row < p.thruster_directions.rows(); ++row) {
    latest_N += command->thrust_N[row] * p.thruster_directions[row];
  }
  const bool is_delayed = command != nullptr && command->time_ns == now;
  const auto* sample = accelerometer_.fresh(now, 0.5 * period_s());
  observer_.update((is_delayed ? commanded_N_ : latest_N) / mass_.kg(),
                   sample != nullptr ? &sample->acceleration_m_s2 : nullptr);
  commanded_N_ = latest_N;

  Vector3 wanted = -observer_.disturbance(is_delayed ? 1.0 : 0.0);
  if (const auto* request = request_.fresh(now, p.max_age_s)) wanted += request->acceleration_m_s2;
  force_.publish(now, {mass_.kg() * wanted});
}

}  // namespace stationkeep
