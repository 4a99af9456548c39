#pragma once

#include "circuit/circuit.hpp"
#include "sim/native/simulator_options.hpp"
#include "sim/native/tape/trace.hpp"

namespace spicefit::native {

/// A SPICE LEVEL 3 transistor at its temperature, in the few quantities that its currents need.
/// Signs are an NMOS's, and lengths are in units of the effective channel length.
struct Level3 {
    double polarity = 1;  ///< -1 for a PMOS.
    double thermal_voltage = 0;
    bool badmos3 = false;

    Term built_in;  ///< The threshold without the charge of the bulk.
    Term phi;
    Term gamma;
    Term feedback;        ///< The threshold's fall with each volt at the drain.
    Term narrowing;       ///< Its rise with each volt across the depletion layer.
    Term depletion;       ///< That layer's depth, squared, at one volt; 0 without `nsub`.
    Term junction_depth;  ///< `xj`.
    Term diffusion;       ///< `ld`.
    Term surface_states;  ///< `nfs`, as a capacitance over the oxide's.
    Term beta;
    Term theta;
    Term kappa;
    /// One over the drain voltage at which unhindered carriers would reach `vmax`; 0 without it.
    Term saturation;
    Term drain_leakage;  ///< The saturation currents of the junctions.
    Term source_leakage;
};

/// Reads an M card and its model, derives what they leave out, and moves from TNOM to `celsius`,
/// all as ngspice 39 does. The trace then refuses the candidates that ngspice would. Throws
/// Unsupported.
Level3 read_level3(Trace& trace, const Circuit& circuit, const Element& element,
                   const SimulatorOptions& options, double celsius);

/// The voltages that the channel sees: an NMOS's, against whichever end is its source.
struct ChannelBias {
    Term vds;  ///< Never negative.
    Term vgs;
    Term reverse_body;  ///< -vbs where that is positive, else 0.
    Term forward_body;  ///< vbs where that is positive, else 0.
};

Term channel_current(const Level3& device, const ChannelBias& bias);

/// The current of a bulk junction, in units of its saturation current.
double junction_current(double voltage, double thermal_voltage);

}  // namespace spicefit::native
