#include "interface/task_types.hpp"

#include <array>

#include "actuators/magnetorquer_manager.hpp"
#include "actuators/thrust_allocation.hpp"
#include "actuators/thruster_manager.hpp"
#include "actuators/wheel_manager.hpp"
#include "arbiters/burn_arbiter.hpp"
#include "arbiters/burn_gate.hpp"
#include "arbiters/priority_arbiter.hpp"
#include "arbiters/thrust_arbiter.hpp"
#include "attitude/attitude_control.hpp"
#include "attitude/momentum_dumping.hpp"
#include "attitude/sun_safe_mode.hpp"
#include "attitude/thruster_attitude.hpp"
#include "formation/drag_free.hpp"
#include "formation/formation_control.hpp"
#include "geostationary/north_south.hpp"
#include "keeping/cross_track.hpp"
#include "keeping/in_track.hpp"
#include "keeping/in_track_lqr.hpp"
#include "keeping/orbit_keeping.hpp"
#include "keeping/plane_burns.hpp"
#include "keeping/reference_orbit.hpp"
#include "modes/mode_manager.hpp"
#include "modes/phase_sequencer.hpp"
#include "modes/power_manager.hpp"
#include "navigation/attitude_navigation.hpp"
#include "navigation/gyro_navigation.hpp"
#include "navigation/mean_elements.hpp"
#include "navigation/navigation.hpp"
#include "navigation/orbit_broadcast.hpp"
#include "navigation/orbit_presets.hpp"
#include "navigation/receiver_orbit.hpp"
#include "navigation/wheel_momentum.hpp"
#include "on_off/on_off_control.hpp"
#include "pointing/activities.hpp"
#include "pointing/reference_attitude.hpp"
#include "pointing/yaw_steering.hpp"
#include "predictive/predictive_control.hpp"
#include "transfer/overflight.hpp"
#include "transfer/transfer.hpp"

namespace stationkeep {
namespace {

constexpr std::array kTaskTypes{
    type_named<NavigationTask>("navigation"),
    type_named<OrbitTask<OrbitNavigationPreset>>("orbit_navigation"),
    type_named<GyroNavigationTask>("gyro_navigation"),
    type_named<OrbitTask<PrecisePreset>>("precise_navigation"),
    type_named<ReceiverOrbitTask>("receiver_orbit"),
    type_named<OrbitTask<EphemerisPreset>>("ephemeris"),
    type_named<AttitudeNavigationTask>("attitude_navigation"),
    type_named<OrbitTask<GeneralPreset>>("orbit_filter"),
    type_named<WheelMomentumTask>("wheel_momentum"),
    type_named<MeanElementsTask>("mean_elements"),
    type_named<ReferenceOrbitTask>("reference_orbit"),
    type_named<ReferenceAttitudeTask>("reference_attitude"),
    type_named<YawSteeringTask>("yaw_steering"),
    type_named<LvlhAttitudeTask>("lvlh_attitude"),
    type_named<NorthSouthTask>("north_south"),
    type_named<OverflightTask>("overflight"),
    type_named<TransferTask>("transfer"),
    type_named<ModeManagerTask>("mode_manager"),
    type_named<InTrackTask>("in_track"),
    type_named<CrossTrackTask>("cross_track"),
    type_named<InTrackLqrTask>("in_track_lqr"),
    type_named<OrbitKeepingTask>("orbit_keeping"),
    type_named<PlaneBurnsTask>("plane_burns"),
    type_named<PredictiveControlTask>("predictive_control"),
    type_named<FormationControlTask>("formation_control"),
    type_named<DragFreeTask>("drag_free"),
    type_named<MomentumDumpingTask>("momentum_dumping"),
    type_named<AttitudeControlTask>("attitude_control"),
    type_named<OnOffControlTask>("on_off_control"),
    type_named<ThrusterAttitudeTask>("thruster_attitude"),
    type_named<ThrustAllocationTask>("thrust_allocation"),
    type_named<ThrusterManagerTask>("thruster_manager"),
    type_named<WheelManagerTask>("wheel_manager"),
    type_named<MagnetorquerManagerTask>("magnetorquer_manager"),
    type_named<PhaseSequencerTask>("phase_sequencer"),
    type_named<BurnArbiterTask>("burn_arbiter"),
    type_named<ThrustArbiterTask>("thrust_arbiter"),
    type_named<AttitudeArbiterTask>("attitude_arbiter"),
    type_named<TorqueArbiterTask>("torque_arbiter"),
    type_named<DipoleArbiterTask>("dipole_arbiter"),
    type_named<ActivitiesTask>("activities"),
    type_named<BurnGateTask>("burn_gate"),
    type_named<SunSafeModeTask>("sun_safe_mode"),
    type_named<PowerManagerTask>("power_manager"),
    type_named<OrbitBroadcastTask>("orbit_broadcast"),
};

}  // namespace

std::span<const TaskType> task_types() {
  return kTaskTypes;
}

}  // namespace stationkeep
