/// \file
/// What navigation estimates and what guidance wants.
#pragma once

#include "core/record.hpp"

namespace stationkeep {

SK_MESSAGE(OrbitState, "An estimated or a reference position and velocity.",
           (Vector3, position_m, "m", "GCRF", "Position"),
           (Vector3, velocity_m_s, "m/s", "GCRF", "Velocity"),
           (Vector3, position_sigma_m, "m", "GCRF", "Standard deviation; zero for a reference"),
           (Vector3, velocity_sigma_m_s, "m/s", "GCRF",
            "Standard deviation; zero for a reference"));

SK_MESSAGE(OrbitCovariance, "An estimated position and velocity, with their whole covariance.",
           (Vector<6>, state, "m, m/s", "GCRF", "Position, then velocity"),
           (Vector<21>, covariance, "m and m/s, squared", "GCRF", "Its lower triangle, by rows"));

SK_MESSAGE(DragEstimate, "The estimated drag, as a deceleration.",
           (double, drag_m_s2, "m/s^2", "", "The present drag"),
           (double, sigma_m_s2, "m/s^2", "", "The standard deviation of the present drag"),
           (Vector<5>, terms_m_s2, "m/s^2", "",
            "The drag's mean over an orbit, and its terms in cos u, sin u, cos 2u and sin 2u"));

SK_MESSAGE(AttitudeEstimate, "The estimated attitude and rate.",
           (Vector<4>, q_body_from_inertial, "", "body from GCRF", "Attitude"),
           (Vector3, rate_rad_s, "rad/s", "body", "Inertial rate"),
           (Vector3, gyro_bias_rad_s, "rad/s", "body", "Gyro bias"),
           (Vector3, attitude_sigma_rad, "rad", "body", "Standard deviation of the attitude"),
           (Vector3, gyro_bias_sigma_rad_s, "rad/s", "body", "Standard deviation of the bias"));

SK_MESSAGE(RateEstimate, "The estimated rate, which needs no attitude.",
           (Vector3, rate_rad_s, "rad/s", "body", "The gyro's recent mean less the bias"));

SK_MESSAGE(TorqueEstimate, "The estimated disturbance, and how well the rate is known.",
           (Vector3, torque_N_m, "N m", "body",
            "All torque on the body except that of the attitude thrusters"),
           (Vector3, torque_sigma_N_m, "N m", "body", "The standard deviation of the torque"),
           (Vector3, rate_sigma_rad_s, "rad/s", "body", "Standard deviation of the rate"));

SK_MESSAGE(Innovation, "How one measurement compared with the filter's prediction.",
           (Vector3, residual, "m, rad or rad/s", "GCRF or body",
            "The measurement minus its prediction"),
           (Vector3, sigma, "m, rad or rad/s", "GCRF or body",
            "The predicted standard deviation of each component"),
           (double, normalised_square, "", "", "Chi-square statistic; 3 on average if all is well"),
           (Integer, used, "", "", "1 if the filter took the measurement, else 0"));

SK_MESSAGE(MeanElements, "Orbital elements without the short-period effects of J2.",
           (double, semi_major_axis_m, "m", "", "The semi-major axis a"),
           (double, eccentricity_x, "", "CIRS", "e cos(argument of perigee)"),
           (double, eccentricity_y, "", "CIRS", "e sin(argument of perigee)"),
           (double, inclination_rad, "rad", "CIRS", "The inclination i, to the equator of date"),
           (double, node_rad, "rad", "CIRS", "Right ascension of the ascending node"),
           (double, latitude_argument_rad, "rad", "CIRS",
            "The mean argument of latitude u: the mean anomaly plus the argument of perigee"));

SK_MESSAGE(OrbitTarget, "The circular orbit that guidance wants.",
           (double, semi_major_axis_m, "m", "", "Its mean radius"));

SK_MESSAGE(AttitudeTarget, "The attitude that guidance wants.",
           (Vector<4>, q_target_from_inertial, "", "target from GCRF", "Attitude"),
           (Vector3, rate_rad_s, "rad/s", "target", "Inertial rate of the target frame"));

SK_MESSAGE(TargetAcceleration, "How the attitude target's rate changes, for feed-forward.",
           (Vector3, acceleration_rad_s2, "rad/s^2", "target", "Its mean over the coming step"));

SK_MESSAGE(WheelMomentum, "The angular momentum stored in the wheels.",
           (Vector3, momentum_N_m_s, "N m s", "body", "Sum over the wheels"));

SK_MESSAGE(WheelHealth, "What the wheels can still do.",
           (Integer, in_use, "", "", "Bit n is set while wheel n is used"),
           (Integer, spans_three_axes, "", "",
            "1 if those in use can turn the body about any axis"),
           (Integer, is_saturated, "", "", "1 while a wheel in use is nearly full"));

}  // namespace stationkeep
