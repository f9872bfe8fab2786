#pragma once

#include "core/record.hpp"
#include "messages/actuators.hpp"

namespace stationkeep {

SK_MESSAGE(GpsFix, "A GNSS receiver's position.",
           (Vector3, position_m, "m", "ITRF", "Position of the centre of mass"));

SK_MESSAGE(
    PreciseFix,
    "A GNSS receiver's position and velocity, for differencing with those of another spacecraft.",
    (Vector3, position_m, "m", "ITRF", "Position of the centre of mass"),
    (Vector3, velocity_m_s, "m/s", "ITRF", "Velocity against the turning Earth"));

SK_MESSAGE(Acceleration, "A three-axis accelerometer's sample.",
           (Vector3, acceleration_m_s2, "m/s^2", "body",
            "Specific force, averaged since the previous sample"));

SK_MESSAGE(CrossLinkMessage, "What one spacecraft of a formation tells the other.",
           (Vector3, position_m, "m", "GCRF", "The position of its own fix"),
           (Vector3, velocity_m_s, "m/s", "GCRF", "The velocity of its own fix"),
           (Vector3, share_m_s2, "m/s^2", "Frenet",
            "Its own share of the formation command, from the time of sending"),
           (Integer, sent_ns, "ns", "TAI", "The time of the fix and of the command"),
           (Integer, has_fix, "", "", "1 if it had a fix at that time, else 0"));

SK_MESSAGE(GyroRate, "A three-axis rate gyro's sample.",
           (Vector3, rate_rad_s, "rad/s", "body", "Mean inertial rate since the previous sample"));

SK_MESSAGE(StarTrackerFix, "A star tracker's attitude.",
           (Vector<4>, q_body_from_inertial, "", "body from GCRF", "Measured attitude"));

SK_MESSAGE(MagneticField, "A three-axis magnetometer's sample.",
           (Vector3, field_T, "T", "body", "Magnetic flux density"));

SK_MESSAGE(CoarseSunSignals, "The photodiodes of a coarse Sun sensor.",
           (PerActuator, signal, "", "",
            "Each one's light, as a share of that of the Sun at 1 au on its normal"));

SK_MESSAGE(SunDirection, "A fine Sun sensor's sample.",
           (Vector3, to_sun, "", "body", "Unit vector to the Sun; zero if it sees no Sun"),
           (Integer, sees_sun, "", "", "1 if it sees the Sun, else 0"));

SK_MESSAGE(PowerReading, "What the power system measures.",
           (double, state_of_charge, "", "", "The battery's energy, as a share of its capacity"),
           (double, array_power_W, "W", "", "What the solar cells can give"),
           (double, load_power_W, "W", "", "What the loads and the devices draw"));

SK_MESSAGE(WheelSpeeds, "The wheels' tachometers.",
           (PerActuator, speed_rad_s, "rad/s", "wheel axes", "Each rotor's speed"));

SK_MESSAGE(ThrusterStatus, "What the thrusters' electronics see, such as an anode current.",
           (PerActuator, is_firing, "", "", "1 for each thruster that is firing, else 0"));

SK_MESSAGE(MassReading, "The propellant gauge.",
           (double, mass_kg, "kg", "", "Mass of the spacecraft, propellant included"),
           (double, propellant_kg, "kg", "", "Propellant left"));

SK_NOTICE(EarthOrientation,
          "The ground's upload of the Earth's orientation (IERS 2010), linear in time.",
          (Vector3, cip_rad, "rad", "GCRF", "The celestial pole's X and Y, and the CIO locator s"),
          (Vector3, cip_rate_rad_s, "rad/s", "GCRF", "The rates of X, Y and s"),
          (double, ut1_minus_tai_s, "s", "", "UT1 - TAI"),
          (double, ut1_minus_tai_rate, "s/s", "", "The rate of UT1 - TAI"),
          (Vector<2>, polar_motion_rad, "rad", "ITRF", "The pole's xp and yp"));

}  // namespace stationkeep
