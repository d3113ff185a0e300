(** When the infinite chain is stable, and what its total weight is.

    From 2r jobs on, each pair of levels holds 1/(1 - load) times the fall of a
    positive potential. So the total is finite exactly when load < 1. *)

From Coq Require Import Reals List Bool Lra Lia.
From Coquelicot Require Import Coquelicot.
From Exactq Require Import Bos.Chain Bos.Sums Bos.Balance Bos.Weight Bos.Stationary.
Open Scope R_scope.

Section Capacity.
Variable q : queue.
Hypothesis Hq : well_formed q.
Hypothesis Infinite : max_jobs q = None.
Notation c := (servers q).
Notation lambda := (lambda q).
Notation mu := (mu q).
Notation p := (weight_free q).
Notation g := (weight_blocked q).
Notation mass := (mass q).

Ltac signs := pose proof (servers_ge_2 q Hq); pose proof (proj2 Hq) as [? ?].

Lemma always_admitted n : admitted q n = lambda.
Proof. unfold admitted, fits. now rewrite Infinite. Qed.

(** The equations of the three states above n + 1 jobs, solved for the three below. *)
Lemma level_equations n :
  can_block q (2 + n) = true ->
  let '(p', g', odd') := (p (2 + n), g (2 + n), p (3 + n)) in
  p n = (p' * (lambda + c * mu) - (c - 1) * mu * odd') / lambda /\
  g n = (g' * (lambda + (c - 1) * mu) - mu * odd') / lambda /\
  p (1 + n) = c * mu * odd' / lambda - p' - g' /\
  g (1 + n) = 0 /\ g (3 + n) = 0.
Proof.
  intros B. signs.
  assert (G1 : g (1 + n) = 0) by (apply weight_blocked_off; revert B; decide_position).
  assert (G3 : g (3 + n) = 0) by (apply weight_blocked_off; revert B; decide_position).
  generalize (weight_solution q Hq (2 + n)%nat) (weight_cut q Hq (3 + n)).
  unfold free_balance, blocked_balance, free_inflow, blocked_inflow, cut, passing, arriving.
  rewrite B, !busy_high by (revert B; decide_position).
  cbn [Nat.add before flag] in *. rewrite !always_admitted, G1, G3.
  intros [-> ->] Cut. repeat split; try (field; lra).
  replace (c * mu * p (S (S (S n)))) with (lambda * (p (S n) + p (S (S n)) + g (S (S n)))) by lra.
  field. lra.
Qed.

Definition load : R := lambda / (c * mu) * (2 + / (c * (c - 1))).

Definition potential (n : nat) : R :=
  lambda / (c * mu) * (mass n + g n / (c - 1)) + load * mass (1 + n).

Lemma potential_step n :
  can_block q (2 + n) = true ->
  (1 - load) * (mass (2 + n) + mass (3 + n)) = potential n - potential (2 + n).
Proof.
  intros (P & G & Odd & G1 & G3)%level_equations. signs.
  unfold potential, load, Stationary.mass. cbn [Nat.add] in *. rewrite P, G, Odd, G1, G3.
  field. lra.
Qed.

Lemma unit_pos : 0 < lambda / (c * mu).
Proof. signs. apply Rdiv_lt_0_compat, Rmult_lt_0_compat; lra. Qed.

Lemma load_bounds : lambda / (c * mu) * 2 <= load.
Proof.
  signs. apply Rmult_le_compat_l; [left; apply unit_pos|].
  enough (0 < / (c * (c - 1))) by lra. apply Rinv_0_lt_compat, Rmult_lt_0_compat; lra.
Qed.

Lemma potential_bounds n : 0 < potential n <= load * (mass n + mass (1 + n)).
Proof.
  signs. pose proof unit_pos. pose proof load_bounds. pose proof (mass_nonneg q Hq (1 + n)).
  destruct (weight_pos q Hq n Infinite) as [P _], (weight_nonneg q Hq n) as [_ G].
  assert (0 <= g n / (c - 1) <= g n).
  { split; [apply Rdiv_le_0_compat; lra | apply Rle_div_l; nra]. }
  assert (0 < mass n + g n / (c - 1) <= 2 * mass n) by (unfold Stationary.mass; lra).
  unfold potential. generalize dependent (g n / (c - 1)). generalize dependent (lambda / (c * mu)).
  clear P G. intros. nra.
Qed.

(** The lower of the last two levels below 2r + 2m jobs. *)
Let base (m : nat) : nat := (2 * r q - 2 + 2 * m)%nat.

Lemma base_next m : base (S m) = (2 + base m)%nat.
Proof. unfold base. lia. Qed.

Lemma base_blocks m : can_block q (2 + base m) = true.
Proof. unfold base. destruct Hq. decide_position. Qed.

(** What the total weight times 1 - load has to be. *)
Definition invariant : R := (1 - load) * partial mass (2 * r q) + potential (2 * r q - 2).

Lemma invariant_kept m : (1 - load) * partial mass (2 + base m) + potential (base m) = invariant.
Proof.
  induction m.
  - unfold invariant, base. destruct Hq. do 2 f_equal; [f_equal|]; lia.
  - rewrite base_next. pose proof (potential_step _ (base_blocks m)). simpl in *. lra.
Qed.

Theorem total_weight (total : R) : is_series mass total -> (1 - load) * total = invariant.
Proof.
  intros H. pose proof (ex_series_lim_0 mass (ex_intro _ total H)) as Terms.
  apply series_partial in H.
  assert (Vanishes : is_lim_seq (fun m => potential (base m)) 0).
  { apply (is_lim_seq_le_le (fun _ => 0) _ (fun m => load * (mass (base m) + mass (1 + base m)))).
    - intros m. pose proof (potential_bounds (base m)). lra.
    - apply is_lim_seq_const.
    - replace 0 with (load * (0 + 0)) by ring. apply is_lim_seq_mult'; [apply is_lim_seq_const|].
      apply is_lim_seq_plus'; [|apply (limit_every_other mass 0 (S _))];
        auto using limit_every_other.
      now apply limit_every_other. }
  pose proof (limit_every_other _ _ (2 + (2 * r q - 2)) H) as Sums.
  pose proof (is_lim_seq_mult' _ _ _ _ (is_lim_seq_const (1 - load)) Sums) as Scaled.
  pose proof (is_lim_seq_ext _ _ _ invariant_kept (is_lim_seq_plus' _ _ _ _ Scaled Vanishes))
    as Limit%is_lim_seq_unique.
  rewrite Lim_seq_const in Limit. injection Limit. lra.
Qed.

Theorem stable_load : stable q <-> load < 1.
Proof.
  rewrite stable_total by easy. split.
  - intros [total H]. pose proof (total_weight _ H) as E. unfold invariant in E.
    pose proof (partial_le_series _ _ (2 * r q) (mass_nonneg q Hq) H).
    destruct (potential_bounds (2 * r q - 2)) as [? _]. nra.
  - intros H. apply (series_bounded _ (invariant / (1 - load)) (mass_nonneg q Hq)). intros k.
    apply Rle_trans with (partial mass (2 + base k)).
    + apply partial_mono; [apply (mass_nonneg q Hq) | unfold base; lia].
    + apply Rle_div_r; [lra|]. rewrite <- (invariant_kept k).
      pose proof (potential_bounds (base k)). lra.
Qed.

(** A stable chain has a finite mean number of jobs. *)
Theorem first_moment : stable q -> exists moment : R, is_series (fun n => INR n * mass n) moment.
Proof.
  intros Stable. pose proof (proj1 stable_load Stable) as Load.
  apply stable_total in Stable as [total Total]; [|easy].
  pose proof (mass_nonneg q Hq) as Mass. pose proof unit_pos. pose proof load_bounds.
  set (f := fun n => INR n * mass n).
  assert (F : forall n, 0 <= f n) by (intros; apply Rmult_le_pos; auto using pos_INR).
  set (w := fun n => (1 - load) * partial f (2 + n) + (INR n + 3) * potential n
                     - 2 * load * partial mass (2 + n)).
  assert (Falls : forall m, w (base m) <= w (base 0)).
  { induction m; [lra|]. eapply Rle_trans; [|exact IHm]. rewrite base_next.
    generalize (base m) (base_blocks m). intros n Step%potential_step.
    pose proof (potential_bounds (2 + n)).
    assert (0 <= (1 - load) * mass (2 + n)) by (apply Rmult_le_pos; [lra | apply Mass]).
    unfold w. replace (potential n) with
      ((1 - load) * (mass (2 + n) + mass (3 + n)) + potential (2 + n)) by lra.
    cbn [Nat.add partial] in *. unfold f. rewrite !S_INR. lra. }
  apply (series_bounded _ ((w (base 0) + 2 * load * total) / (1 - load)) F). intros k.
  apply Rle_trans with (partial f (2 + base k)); [apply partial_mono; [easy | unfold base; lia]|].
  apply Rle_div_r; [lra|]. specialize (Falls k). unfold w at 1 in Falls.
  assert (load * partial mass (2 + base k) <= load * total).
  { apply Rmult_le_compat_l; [lra | now apply partial_le_series]. }
  assert (0 <= (INR (base k) + 3) * potential (base k)); [|lra].
  pose proof (pos_INR (base k)). pose proof (potential_bounds (base k)). apply Rmult_le_pos; lra.
Qed.

End Capacity.
