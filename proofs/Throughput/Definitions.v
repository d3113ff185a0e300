(** * The maximum throughput of MDS-Reservation(1)

    Shah, Lee and Ramchandran describe the queue by six transitions (proof of Theorem 2), and
    find its maximum throughput from the drift of the level under the stationary distribution of
    the phase (proof of Theorem 8). This file defines that threshold from those transitions. *)

From Coq Require Import Reals ZArith List Bool.
From Exactq Require Import Sums.
Import ListNotations.

(** A state (w, m): w jobs of the first waiting batch are in the buffer, of m in the system. *)
Definition state : Type := Z * Z.

(** A phase (w, i): the same w, and the place i of m among the k values of its level. *)
Definition phase : Type := Z * Z.

Section Queue.
  Variables (n k : Z) (lambda mu : R).
  Local Open Scope Z_scope.

  Definition idle (w m : Z) : Z := if m <=? n - k then n - m else (n + w - m) mod k.

  Definition when (condition : bool) (target : state) (rate : R) : list (state * R) :=
    if condition then [(target, rate)] else [].

  Definition transitions '((w, m) : state) : list (state * R) :=
    let z := idle w m in
    let served (servers : Z) := (IZR servers * mu)%R in
    when (w =? 0) (Z.max 0 (m + k - n), m + k) lambda
    ++ when (negb (w =? 0)) (w, m + k) lambda
    ++ when (w =? 0) (w, m - 1) (served m)
    ++ when (negb (w =? 0)) (w, m - 1) (served (k - w - z))
    ++ when ((1 <? w) || (w =? 1) && (m <=? n + 1)) (w - 1, m - 1) (served (n - k + w))
    ++ when ((w =? 1) && (n + 1 <? m)) (Z.max 0 (k - z), m - 1) (served (n - k + w)).

  (** Level j has m from n − k + 1 + jk to n + jk. *)
  Definition state_at (j : Z) '((w, i) : phase) : state := (w, n - k + 1 + j * k + i).
  Definition level_of '((_, m) : state) : Z := (m - (n - k + 1)) / k.
  Definition phase_of '((w, m) : state) : phase := (w, (m - (n - k + 1)) mod k).

  (** The phases that occur on levels j ≥ 1. A batch waits, and each idle server has served one
      of its k − w jobs that have left the buffer. *)
  Definition phases : list phase :=
    let below_k := map Z.of_nat (seq 0 (Z.to_nat k)) in
    filter (fun '(w, i) => w + (w - 1 - i) mod k <=? k) (list_prod (map Z.succ below_k) below_k).

  Definition indicator (p q : phase) : R :=
    if (fst p =? fst q) && (snd p =? snd q) then 1%R else 0%R.

  Local Open Scope R_scope.

  (** The paper's A0 + A1 + A2, read off level j. *)
  Definition phase_generator (j : Z) (p q : phase) : R :=
    ∑ t ∈ transitions (state_at j p), snd t * (indicator (phase_of (fst t)) q - indicator p q).

  (** The paper's A2·1 − A0·1. *)
  Definition drift (j : Z) (p : phase) : R :=
    ∑ t ∈ transitions (state_at j p), snd t * IZR (level_of (fst t) - j).

  Definition stationary_phase (j : Z) (v : phase -> R) : Prop :=
    (forall p, In p phases -> 0 <= v p)
    /\ ∑ p ∈ phases, v p = 1
    /\ forall q, In q phases -> ∑ p ∈ phases, v p * phase_generator j p q = 0.

  (** No transition has a negative rate, and none with a positive rate leaves [phases]. *)
  Definition phases_closed (j : Z) : Prop :=
    forall p t, In p phases -> In t (transitions (state_at j p)) ->
      snd t = 0 \/ 0 <= snd t /\ In (phase_of (fst t)) phases.
End Queue.

(** On every level clear of the boundary the phase has a stationary distribution, and under any
    such distribution the mean drift is λ − [threshold]. So the level falls on average exactly
    when λ < [threshold]. *)
Definition drift_threshold (n k : Z) (mu threshold : R) : Prop :=
  forall lambda j, 0 < lambda -> (2 <= j)%Z ->
    phases_closed n k lambda mu j
    /\ (exists v, stationary_phase n k lambda mu j v)
    /\ forall v, stationary_phase n k lambda mu j v ->
         ∑ p ∈ phases k, v p * drift n k lambda mu j p = lambda - threshold.
