#include "optim/auto_search.hpp"

#include "optim/multistart.hpp"

namespace spicefit {

std::unique_ptr<Optimizer> make_auto_search() {
    return make_multistart();
}

}  // namespace spicefit
