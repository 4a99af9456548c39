#include "sim/native/mosfet/level3.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

// All rows take the same steps, so each region's formula is written to hold in the others too, or
// at least to stay finite there.

namespace spicefit::native {
namespace {

/// The share of the bulk's charge that the gate controls, the junctions taking the rest.
Term short_channel_factor(const Level3& device, Term root_potential) {
    const Term applies = square(device.junction_depth * device.depletion);
    const Term depth = if_positive(applies, device.junction_depth, 1);
    const Term planar = root_potential * (sqrt(device.depletion) / depth);
    const Term reach = (0.0631353 * depth + device.diffusion) +
                       planar * (0.8013292 * depth - planar * (0.01110777 * depth));
    const Term cosine = sqrt(1 - square(planar / (1 + planar)));
    return if_positive(applies, (1 + device.diffusion) - reach * cosine, 1);
}

/// What the bulk does to the channel.
struct Body {
    Term charge;       ///< Over the oxide's capacitance.
    Term factor;       ///< One plus that charge's growth along the channel.
    Term slope_volts;  ///< What it takes to change a weak current by e; 0 without `nfs`.
};

Body body_effect(const Level3& device, const ChannelBias& bias) {
    const Term root =
        sqrt(device.phi + bias.reverse_body) / (1 + bias.forward_body * (0.5 / device.phi));
    const Term gamma = device.gamma * short_channel_factor(device, root);
    const Term capacitance = gamma / root;
    const Term vt = if_positive(square(device.surface_states), device.thermal_voltage, 0);
    return {root * (gamma + device.narrowing * root), (1 + device.narrowing) + 0.25 * capacitance,
            vt * (1 + device.surface_states + 0.5 * device.narrowing) + (0.5 * vt) * capacitance};
}

/// The channel up to where it pinches off or its carriers saturate.
struct Channel {
    Term vdsat;
    Term voltage;  ///< Across it.
    Term current;
    Term saturation;  ///< Level3::saturation, at the mobility that the gate leaves.
    Term slowing;     ///< What saturation leaves of the current.
};

Channel conduct(const Level3& device, const Body& body, Term overdrive, Term vds) {
    const Term mobility = inverse(1 + device.theta * overdrive);
    const Term saturation = device.saturation * mobility;
    const Term pinch_off = overdrive / body.factor;
    // SPICE's a + c - sqrt(a^2 + c^2), with c = 1 / saturation, in a form that does not cancel.
    const Term ratio = pinch_off * saturation;
    const Term root = sqrt(1 + square(ratio));
    const Term vdsat = pinch_off / (0.5 + 0.5 * (ratio + if_positive(-saturation, -root, root)));

    const Term voltage = min(vds, vdsat);
    const Term slowing = inverse(1 + voltage * saturation);
    const Term current =
        device.beta * mobility * (overdrive - 0.5 * body.factor * voltage) * voltage * slowing;
    return {vdsat, voltage, current, saturation, slowing};
}

/// How much of the channel the drain's depletion layer takes, were it never to reach the source.
Term shortening(const Level3& device, const Channel& channel, Term vds) {
    const Term strength = device.kappa * device.depletion;
    const Term excess = vds - channel.voltage;
    const Term has_vmax = square(device.saturation);

    const Term conductance =
        channel.current * channel.voltage * channel.slowing * square(channel.saturation);
    const Term field_weight = 0.5 * (device.badmos3 ? device.depletion : strength);
    const Term field =
        if_positive(has_vmax, field_weight, 0) * channel.current / max(conductance, 1e-12);

    // Without vmax, the layer sets in gradually below vdsat, unless badmos3 says otherwise.
    const Term gradual = device.badmos3 ? 0 : if_positive(has_vmax, 0, 1);
    const Term area = strength * (excess + (gradual / 8) * channel.vdsat);
    const Term onset = if_positive(gradual, square(square(channel.voltage / channel.vdsat)), 1);

    // sqrt(field^2 + area) - field, in a form that does not cancel. At kappa = 0 its slope is
    // infinite; that of the secant to a thousandth of the channel still shows a search the way.
    const Term sum = sqrt(square(field) + area) + field;
    return onset * area / (sum + if_positive(square(sum), 0, 1e-3));
}

}  // namespace

Term channel_current(const Level3& device, const ChannelBias& bias) {
    const Body body = body_effect(device, bias);
    const Term threshold = device.built_in + body.charge - device.feedback * bias.vds;
    const Term above_threshold = bias.vgs - threshold;
    const Term overdrive = max(above_threshold, body.slope_volts);
    const Channel channel = conduct(device, body, overdrive, bias.vds);

    // Past half the channel, the rest shrinks in inverse proportion, so it never vanishes.
    const Term lost = device.depletion.is(0) ? 0 : shortening(device, channel, bias.vds);
    const Term current = channel.current * if_positive(lost - 0.5, 4 * lost, inverse(1 - lost));
    if (body.slope_volts.is(0)) {
        return current;
    }
    return current * exp((above_threshold - overdrive) / body.slope_volts);
}

double junction_current(double voltage, double thermal_voltage) {
    if (voltage > -3 * thermal_voltage) {
        return std::expm1(std::min(voltage / thermal_voltage, 709.0));
    }
    const double tail = 3 * thermal_voltage / (std::numbers::e * voltage);
    return -1 - tail * tail * tail;
}

}  // namespace spicefit::native
