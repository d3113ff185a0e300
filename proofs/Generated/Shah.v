(** The claims of claims/shah.toml that name a theorem.
    Do not edit: run [EXACTQ_REGENERATE=1 cargo test --lib generated_proof_files]. *)

From Coq Require Import Reals.
From Exactq Require Import Language.Terms.
Open Scope R_scope.

Definition theorem_8_k2 : Prop :=
  forall mu n : R, n = floor n /\ floor n >= 2 /\ mu = 1 ->
  reservation_1_capacity n 2 mu = (1 - 1 / (2 * n ^ 2 - 2 * n + 1)) * (n / 2).

Definition theorem_8_k3 : Prop :=
  forall mu n : R, n = floor n /\ floor n >= 3 /\ mu = 1 ->
  reservation_1_capacity n 3 mu
    = (1 - (4 * n ^ 3 - 8 * n ^ 2 + 2 * n + 4)
    / (3 * n ^ 5 - 12 * n ^ 4 + 22 * n ^ 3 - 29 * n ^ 2 + 26 * n - 8)) * (n / 3).
