// Every size that decides which steps run and which bound a node gets. None bears on whether a bound is true.
// The sizes that only choose a kernel, or a test of eigenvalues, stand beside those.
#pragma once

namespace sdcut::detail {

// Writing a problem out as a Program, in entries beyond those that the user stored sparsely.

/// Without `exact`, that must cost less than the relaxation does: a dense cost of about 770 variables.
inline constexpr double kUsualEntries = 3e5;
/// With it, or for a cost that looks submodular: about 4,000 dense variables, in 300 MB.
inline constexpr double kMostWrittenEntries = 8e6;

// Enumeration, in variables.

/// Of a whole program: 65,536 flips take about a millisecond.
inline constexpr int kMostEnumerated = 16;
/// Of a node or a component, of which there may be very many: 4,096 flips cost what the smallest SDP bound
/// does.
inline constexpr int kMostEnumeratedInParts = 12;

// Presolve.

/// Couplings of a frustrated component. On a denser one QPBO seldom fixes anything, and its flow takes
/// seconds.
inline constexpr double kMostQpboEntries = 4e5;
/// Variables of a QUBO that is searched for fines, in a dense copy of 72 MB.
inline constexpr int kLargestWithFines = 3000;
/// The terms of all rows, times the variables, up to which each variable is probed: a few tenths of a second.
inline constexpr double kMostProbingWork = 3e7;

// The node bounds, in variables.

/// Up to here, the dense SDP bound takes well under a second, so no cheaper bound is tried first.
inline constexpr int kLargestQuickSdp = 260;
/// Beyond this, its eigendecompositions take so long that the low-rank relaxation without cuts serves in its
/// place.
inline constexpr int kLargestDenseSdp = 1300;
/// Without `exact`, a program of one-hot groups still gets that bound at its root, since the low-rank one
/// says little of it. At this size it takes a few seconds.
inline constexpr int kLargestTightenedByDefault = 450;
/// The mean degree up to which cycles are packed. A denser graph has too many short ones for a packing to be
/// strong.
inline constexpr double kMostCycleDegree = 16;

/// Entries in the tables of all pairs of nodes that message passing joins: 320 MB, and a tenth of a second a
/// sweep.
inline constexpr double kMostTableEntries = 4e7;

// The search.

/// Beyond this a proof is out of reach for long, so most of the time goes to the answer.
inline constexpr int kLargestProvedSoon = 2 * kLargestQuickSdp;
/// What the open nodes may hold: so many bytes, and at most this share of the memory that the process can
/// have.
inline constexpr double kMostNodeBytes = 400 << 20, kNodeMemoryShare = 0.2;

}  // namespace sdcut::detail
