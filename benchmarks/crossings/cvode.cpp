// packages: libsundials-dev
// libraries: sundials_cvode sundials_nvecserial
#include "cvode.hpp"

#include <memory>
#include <stdexcept>
#include <string>
#include <type_traits>

#include <cvode/cvode.h>
#include <nvector/nvector_serial.h>
#include <sunnonlinsol/sunnonlinsol_fixedpoint.h>

namespace crossings {
namespace {

// Written out again, so that the reference shares no code with what it checks.
int van_der_pol(double /*t*/, N_Vector state, N_Vector slope, void* /*data*/) {
    const double* x = N_VGetArrayPointer(state);
    double* dx = N_VGetArrayPointer(slope);
    dx[0] = x[1];
    dx[1] = (1 - x[0] * x[0]) * x[1] - x[0];
    return 0;
}

int first_state(double /*t*/, N_Vector state, double* signal, void* /*data*/) {
    *signal = N_VGetArrayPointer(state)[0];
    return 0;
}

int checked(int flag) {
    if (flag < 0) throw std::runtime_error("CVODE failed with the flag " + std::to_string(flag));
    return flag;
}

template <class Pointer, class Free>
auto owned(Pointer pointer, Free free) {
    if (pointer == nullptr) throw std::runtime_error("CVODE could not be set up");
    return std::unique_ptr<std::remove_pointer_t<Pointer>, Free>(pointer, free);
}

}  // namespace

std::vector<Root> cvode_roots(double stop, double accuracy) {
    SUNContext created = nullptr;
    checked(SUNContext_Create({}, &created));
    const auto context = owned(created, [](SUNContext c) { SUNContext_Free(&c); });
    const auto state = owned(N_VNew_Serial(2, context.get()), N_VDestroy);
    double* x = N_VGetArrayPointer(state.get());
    x[0] = 2;
    x[1] = 0;

    const auto iteration =
        owned(SUNNonlinSol_FixedPoint(state.get(), 0, context.get()), SUNNonlinSolFree);
    const auto solver = owned(CVodeCreate(CV_ADAMS, context.get()), [](void* s) { CVodeFree(&s); });
    checked(CVodeInit(solver.get(), van_der_pol, 0, state.get()));
    checked(CVodeSStolerances(solver.get(), accuracy, accuracy));
    checked(CVodeSetNonlinearSolver(solver.get(), iteration.get()));
    checked(CVodeSetMaxNumSteps(solver.get(), 1'000'000));
    checked(CVodeRootInit(solver.get(), 1, first_state));

    std::vector<Root> roots;
    double time = 0;
    while (checked(CVode(solver.get(), stop, state.get(), &time, CV_NORMAL)) == CV_ROOT_RETURN) {
        roots.push_back({time, x[1]});
    }
    return roots;
}

}  // namespace crossings
