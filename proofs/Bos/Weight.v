(** The balance equations have one solution up to a factor, the weight. It is
    found level by level from the flow across each cut, with or without truncation. *)

From Coq Require Import Reals List Bool Lra Lia.
From Coquelicot Require Import Coquelicot.
From Exactq Require Import Bos.Chain Bos.Sums Bos.Balance.
Open Scope R_scope.

Lemma two_step_induction (P : nat -> Prop) :
  P 0%nat -> P 1%nat -> (forall n, P n -> P (S n) -> P (S (S n))) -> forall n, P n.
Proof. intros H0 H1 H n. enough (P n /\ P (S n)) by easy. induction n; intuition. Qed.

(** Proves [0 <= e] from the signs of the terms and factors of e. *)
Ltac nonneg :=
  unfold Rdiv;
  repeat first [ lra | apply Rplus_le_le_0_compat | apply Rmult_le_pos
               | left; apply Rinv_0_lt_compat; assumption ].

Section Weight.
Variable q : queue.
Notation c := (servers q).
Notation mu := (mu q).

(** The flow of arrivals from n - 1 jobs. *)
Definition passing (p g : nat -> R) : nat -> R := before (fun k => admitted q k * (p k + g k)).

(** Across the cut below n jobs, the flow down equals the flow up. *)
Definition cut (p g : nat -> R) (n : nat) : Prop :=
  busy q n * mu * p n + (c - 1) * mu * g n = arriving q p n + arriving q g n + passing p g n.

(** The probabilities at n jobs, from the flows x into [Free n], y into [Blocked n]
    and z past both. Every coefficient is positive. *)
Definition next_free (n : nat) (x y z : R) : R :=
  let a := admitted q n in
  if can_block q n
  then (c * x + a * (x + y + z) / mu + (c - 1) * z) / (a * (c + 1) + c * c * mu)
  else (x + y + z) / (busy q n * mu).

Definition next_blocked (n : nat) (x y z : R) : R :=
  let a := admitted q n in
  if can_block q n
  then (c * c * y + a * (x + y + z) / mu + c * z) / ((c - 1) * (a * (c + 1) + c * c * mu))
  else 0.

Definition follows (p g : nat -> R) (n : nat) : Prop :=
  p n = next_free n (arriving q p n) (arriving q g n) (passing p g n) /\
  g n = next_blocked n (arriving q p n) (arriving q g n) (passing p g n).

(** The weights at n jobs, and the flows of arrivals from n - 1 jobs. *)
Fixpoint weights (n : nat) : (R * R) * (R * R) :=
  match n with
  | O => ((1, 0), (0, 0))
  | S k => let w := weights k in
           let '(p, g, x, y) := (fst (fst w), snd (fst w), fst (snd w), snd (snd w)) in
           let a := admitted q k in
           ((next_free n x y (a * (p + g)), next_blocked n x y (a * (p + g))), (a * p, a * g))
  end.

Definition weight_free (n : nat) : R := fst (fst (weights n)).
Definition weight_blocked (n : nat) : R := snd (fst (weights n)).

Definition weight (x : state) : R :=
  match x with Free n => weight_free n | Blocked n => weight_blocked n end.

Lemma weight_follows n : follows weight_free weight_blocked (S n).
Proof. now destruct n. Qed.

Lemma weight_blocked_off n : can_block q n = false -> weight_blocked n = 0.
Proof.
  destruct n; [easy|]. destruct (weight_follows n) as [_ ->]. unfold next_blocked. now intros ->.
Qed.

Hypothesis Hq : well_formed q.

Lemma admitted_nonneg n : 0 <= admitted q n.
Proof. unfold admitted. destruct fits, Hq; lra. Qed.

Lemma pivot_pos n : 0 < admitted q n * (c + 1) + c * c * mu.
Proof.
  pose proof (admitted_nonneg n). pose proof (servers_ge_2 q Hq). destruct Hq as (_ & _ & ?).
  apply Rplus_le_lt_0_compat; [nonneg | repeat apply Rmult_lt_0_compat; lra].
Qed.

Ltac signs n :=
  pose proof (admitted_nonneg n); pose proof (pivot_pos n); pose proof (servers_ge_2 q Hq);
  pose proof (proj2 (proj2 Hq)).

(** The two balance equations at n jobs add up to the difference of two cuts. *)
Lemma cut_step p g n :
  blocked_balance q p g n -> cut p g n -> (free_balance q p g n <-> cut p g (S n)).
Proof.
  unfold cut, free_balance, blocked_balance, free_inflow, blocked_inflow, passing, arriving.
  destruct n; cbn [before]; lra.
Qed.

Lemma cut_0 p g : g 0%nat = 0 -> cut p g 0.
Proof. unfold cut, busy, arriving. simpl. intros ->. lra. Qed.

Definition solution (p g : nat -> R) : Prop :=
  forall n, free_balance q p g n /\ blocked_balance q p g n.

Lemma solution_cut p g n : solution p g -> g 0%nat = 0 -> cut p g n.
Proof.
  intros H G. induction n; [now apply cut_0|]. destruct (H n). now apply cut_step.
Qed.

Lemma passing_next p g n : arriving q p (S n) + arriving q g (S n) = passing p g n.
Proof. unfold arriving, passing. destruct n; simpl; lra. Qed.

Section Sequences.
Variables p g : nat -> R.
Hypothesis Hg : forall n, can_block q n = false -> g n = 0.

Lemma follows_unblocked n : can_block q (S n) = false -> (follows p g (S n) <-> cut p g (S n)).
Proof.
  intros B. unfold follows, cut, next_free, next_blocked. rewrite B, (Hg _ B).
  signs n. pose proof (busy_pos q Hq n).
  split; [intros [-> _] | intros <-; split]; try field; lra.
Qed.

Lemma follows_blocked n :
  can_block q n = true -> cut p g (S n) ->
  (follows p g n <-> cut p g n /\ blocked_balance q p g n).
Proof.
  intros B. unfold follows, cut, blocked_balance, blocked_inflow, next_free, next_blocked.
  rewrite passing_next, B, (Hg (S n)), !busy_high by (revert B; decide_position).
  change (passing p g (S n)) with (admitted q n * (p n + g n)). cbn [flag]. signs n.
  generalize (arriving q p n) (arriving q g n) (passing p g n). intros x y z Above.
  replace (1 * mu * p (S n)) with ((c * mu * p (S n) + (c - 1) * mu * 0) / c) by (field; lra).
  rewrite Above. split.
  - intros [-> ->]. split; field; lra.
  - intros [Here Blocked].
    replace x with (c * mu * p n + (c - 1) * mu * g n - y - z) by lra.
    replace y with (g n * (admitted q n + (c - 1) * mu) - (z + admitted q n * (p n + g n)) / c)
      by lra.
    split; field; lra.
Qed.

Theorem solution_follows : solution p g <-> forall n, follows p g (S n).
Proof.
  assert (B0 : can_block q 0 = false) by (destruct Hq; decide_position).
  split; intros H.
  - intros n. pose proof (fun n => solution_cut p g n H (Hg _ B0)) as Cut.
    destruct (can_block q (S n)) eqn:B; [apply follows_blocked | apply follows_unblocked]; auto.
    split; [apply Cut | apply H].
  - assert (Level : forall n, cut p g n /\ blocked_balance q p g n).
    { intros n. destruct (can_block q n) eqn:B.
      - apply follows_blocked; [easy | | destruct n; [congruence | apply H]].
        apply follows_unblocked, H. revert B. decide_position.
      - split; [destruct n; [now apply cut_0, Hg | now apply follows_unblocked]|].
        unfold blocked_balance, blocked_inflow. rewrite B, Hg, arriving_off by easy. simpl; lra. }
    intros n. split; [apply cut_step|]; apply Level.
Qed.

End Sequences.

Lemma next_scale k n x y z :
  next_free n (k * x) (k * y) (k * z) = k * next_free n x y z /\
  next_blocked n (k * x) (k * y) (k * z) = k * next_blocked n x y z.
Proof. unfold next_free, next_blocked, Rdiv. destruct can_block; split; ring. Qed.

Lemma follows_weight p g n :
  g 0%nat = 0 -> (forall n, follows p g (S n)) ->
  p n = p 0%nat * weight_free n /\ g n = p 0%nat * weight_blocked n.
Proof.
  intros G H. set (k := p 0%nat).
  assert (Z : p 0%nat = k * weight_free 0 /\ g 0%nat = k * weight_blocked 0).
  { unfold weight_free, weight_blocked, k; simpl; lra. }
  clearbody k. induction n as [| |n [P0 G0] [P1 G1]] using two_step_induction; [easy|..].
  1: destruct (H 0%nat) as [-> ->], (weight_follows 0) as [-> ->].
  2: destruct (H (S n)) as [-> ->], (weight_follows (S n)) as [-> ->].
  all: rewrite <- (proj1 (next_scale _ _ _ _ _)), <- (proj2 (next_scale _ _ _ _ _));
    unfold arriving, passing; cbn [before].
  - destruct Z as [-> ->]. split; f_equal; ring.
  - rewrite P0, G0, P1, G1. split; f_equal; ring.
Qed.

Lemma weight_solution : solution weight_free weight_blocked.
Proof. apply solution_follows; [exact weight_blocked_off | exact weight_follows]. Qed.

Lemma weight_cut n : cut weight_free weight_blocked n.
Proof. now apply solution_cut; [apply weight_solution|]. Qed.

Lemma next_signs n x y z :
  0 <= x -> 0 <= y -> 0 <= z -> 0 <= next_free (S n) x y z /\ 0 <= next_blocked (S n) x y z.
Proof.
  intros. signs (S n). pose proof (busy_pos q Hq n). unfold next_free, next_blocked.
  destruct can_block; split; try lra; apply Rdiv_le_0_compat;
    auto using Rmult_lt_0_compat; try (apply Rmult_lt_0_compat; lra); nonneg.
Qed.

Lemma next_pos n x y z :
  0 <= x -> 0 <= y -> 0 < z ->
  0 < next_free (S n) x y z /\ (can_block q (S n) = true -> 0 < next_blocked (S n) x y z).
Proof.
  intros. signs (S n). pose proof (busy_pos q Hq n). unfold next_free, next_blocked.
  destruct can_block; split; try easy; intros; apply Rdiv_lt_0_compat;
    try (apply Rmult_lt_0_compat; lra); try lra;
    (apply Rplus_le_lt_0_compat; [nonneg | apply Rmult_lt_0_compat; lra]).
Qed.

Lemma weight_nonneg n : 0 <= weight_free n /\ 0 <= weight_blocked n.
Proof.
  assert (Z : 0 <= weight_free 0 /\ 0 <= weight_blocked 0).
  { unfold weight_free, weight_blocked; simpl; lra. }
  induction n as [| |n] using two_step_induction; [easy|..].
  1: destruct (weight_follows 0) as [-> ->]; pose proof (admitted_nonneg 0).
  2: destruct (weight_follows (S n)) as [-> ->];
     pose proof (admitted_nonneg n); pose proof (admitted_nonneg (S n)).
  all: apply next_signs; unfold arriving, passing; cbn [before]; nonneg.
Qed.

Lemma arriving_nonneg f n : (forall k, 0 <= f k) -> 0 <= arriving q f n.
Proof.
  intros H. destruct n as [|[|n]]; unfold arriving; simpl; try lra.
  auto using Rmult_le_pos, admitted_nonneg.
Qed.

Lemma weight_pos n :
  max_jobs q = None -> 0 < weight_free n /\ (can_block q n = true -> 0 < weight_blocked n).
Proof.
  intros Infinite. induction n as [|n [IH _]].
  - split; [exact Rlt_0_1 | destruct Hq; decide_position].
  - destruct (weight_follows n) as [-> ->].
    apply next_pos; try (apply arriving_nonneg; intros; apply weight_nonneg).
    unfold passing, admitted, fits. rewrite Infinite. simpl.
    pose proof (weight_nonneg n). destruct Hq. apply Rmult_lt_0_compat; lra.
Qed.

Lemma weight_past_limit n : fits q n = false -> weight_free n = 0 /\ weight_blocked n = 0.
Proof.
  intros F. destruct n as [|n]; [unfold fits in F; now destruct max_jobs|].
  destruct (weight_follows n) as [-> ->]. rewrite <- passing_next, !arriving_past_limit; auto.
  1: unfold next_free, next_blocked, Rdiv; destruct can_block; split; ring.
  all: apply not_true_is_false; intros E; now rewrite (fits_le q (S n) (S (S n))) in F by auto.
Qed.

End Weight.
