#pragma once

#include <greybox/learn/learners.hpp>
#include <greybox/learn/learners/ard.hpp>
#include <greybox/learn/learners/bayesian_ridge.hpp>
#include <greybox/learn/learners/bilstm.hpp>
#include <greybox/learn/learners/cnn.hpp>
#include <greybox/learn/learners/decision_tree.hpp>
#include <greybox/learn/learners/extra_trees.hpp>
#include <greybox/learn/learners/gaussian_process.hpp>
#include <greybox/learn/learners/gradient_boosting.hpp>
#include <greybox/learn/learners/huber.hpp>
#include <greybox/learn/learners/kernel_ridge.hpp>
#include <greybox/learn/learners/lars.hpp>
#include <greybox/learn/learners/linear.hpp>
#include <greybox/learn/learners/mlp.hpp>
#include <greybox/learn/learners/random_forest.hpp>
#include <greybox/learn/learners/ransac.hpp>
#include <greybox/learn/learners/rnn.hpp>
#include <greybox/learn/learners/sgd.hpp>
#include <greybox/learn/learners/svr.hpp>

namespace greybox::learn {

/// All 18 learners with their default settings. They are slow to compile, so call this from a
/// source file that seldom changes.
[[nodiscard]] inline Learners all_learners() {
    return Learners{Linear{},       Huber{},         Ransac{},
                    Sgd{},          Svr{},           GaussianProcess{},
                    KernelRidge{},  BayesianRidge{}, DecisionTree{},
                    RandomForest{}, ExtraTrees{},    GradientBoosting{},
                    Mlp{},          Lars{},          Ard{},
                    Cnn{},          Rnn{},           BiLstm{}};
}

}  // namespace greybox::learn
