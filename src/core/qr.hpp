#pragma once

#include <span>

#include "core/matrix.hpp"

namespace spicefit {

/// The square upper triangle R of A = QR, by Householder reflections; `a` is used up. With a
/// right-hand side as the last column of `a`, the last column of R holds Q^T times it.
Matrix triangularize(Matrix& a);

double dot(std::span<const double> a, std::span<const double> b);

}  // namespace spicefit
