(** * The hypotheses of the soundness theorems can be met

    Three certificates are accepted, the infinite one has a stationary distribution, and a false
    claim is rejected. *)

From Coq Require Import QArith Reals List Lra.
From Coquelicot Require Import Coquelicot.
From Exactq Require Import Sums.
From Exactq.Checker Require Import Certificate FiniteCheck QbdCheck Chains Meaning QbdSound.
Import ListNotations.

Definition jump (x y : N) (w : Z) := {| source := x; target := y; weight := w |}.

Local Notation "l 'over' d" := {| denominator := d; numerators := l%Z |} (at level 60).

Definition exactly (q : Q) : bounds := {| lo := q; hi := q |}.

(** A machine that fails at rate 1 and is mended at rate 2, and the share of time it works. *)
Definition machine (working : Q) : finite_certificate := {|
  states := 2; finite_scale := 1; rates := [jump 0 1 1; jump 1 0 2];
  initial := None; distribution := [2; 1] over 3; sojourn := None;
  finite_metrics := [{| values := [1; 0] over 1; per := None; claimed := exactly working |}]
|}.

Example machine_accepted : check_finite (machine (2 # 3)) = Accepted.
Proof. now vm_compute. Qed.

Example machine_rejected : check_finite (machine (3 # 4)) = Rejected Bounds.
Proof. now vm_compute. Qed.

(** A race from state 0 to two absorbing states, and the chance that the slower one wins. *)
Definition race : finite_certificate := {|
  states := 3; finite_scale := 1; rates := [jump 0 1 1; jump 0 2 2];
  initial := Some ([1; 0; 0] over 1); distribution := [0; 1; 2] over 3;
  sojourn := Some ([1; 0; 0] over 3);
  finite_metrics := [{| values := [0; 1; 0] over 1; per := None; claimed := exactly (1 # 3) |}]
|}.

Example race_accepted : check_finite race = Accepted.
Proof. now vm_compute. Qed.

(** The M/M/1 queue with λ = 1 and μ = 2. The reward is j, and its potential (j + j²)/2. *)
Definition queue_length := {| divisor := 1; table := [0]%Z; polynomial := [[0]; [1]]%Z |}.

Definition mm1 : qbd_certificate := {|
  qbd_scale := 1;
  blocks := {| boundary_states := 1; phases := 1; boundary := []; local := [];
               boundary_up := [jump 0 0 1]; up := [jump 0 0 1];
               boundary_down := [jump 0 0 2]; down := [jump 0 0 2] |};
  drift := [0] over 1;
  qbd_metrics :=
    [Mean queue_length {| divisor := 2; table := [0]%Z; polynomial := [[0]; [1]; [1]]%Z |}
          (exactly 1);
     Capacity (exactly 2)]
|}.

Example mm1_accepted : check_qbd mm1 = Accepted.
Proof. now vm_compute. Qed.

Definition geometric (j : nat) (_ : N) : R := (/ 2) ^ j * / 2.

Example mm1_stationary : qbd_stationary (qbd_chain mm1) geometric.
Proof.
  unfold geometric. split; [|split].
  - intros j _ _. pose proof (pow_le (/ 2) j). lra.
  - apply is_series_Reals. replace 1 with (/ (1 - / 2) * / 2) by field.
    apply (is_series_ext (fun j => (/ 2) ^ j * / 2)); [intros [|j]; cbn; ring|].
    apply is_series_scal_r, is_series_geom. rewrite Rabs_pos_eq; lra.
  - intros [|[|j]] q [<-|[]]; cbv - [Rplus Rmult Rdiv Rinv IZR pow]; cbn [pow]; field.
Qed.

Example mm1_phase_stationary : stationary 1 (phase_rate (qbd_chain mm1)) (fun _ => 1).
Proof.
  split; [|split]; [intros; lra|cbn; lra|]. intros y [<-|[]].
  cbv - [Rplus Rminus Rmult Rdiv IZR]. field.
Qed.

(** So the series Σ j·2^−(j+1) is summed by running the checker. *)
Example mm1_mean : qbd_mean (qbd_chain mm1) geometric (real_function mm1 queue_length) 1.
Proof.
  destruct (Forall_inv (check_qbd_sound _ mm1_accepted) _ mm1_stationary)
    as (value & Hmean & Hbounds).
  replace 1 with value; [exact Hmean|]. unfold in_bounds, Q2R in Hbounds. cbn in Hbounds. lra.
Qed.
