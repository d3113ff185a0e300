(** * What the comparison of a QBD with a rule establishes, on the levels that it reads *)

From Coq Require Import QArith Qreals Reals List Bool Lia Lra.
From Exactq Require Import Sums Stability.Countable.
From Exactq.Checker Require Import Certificate Sparse Levels Chains Meaning Arithmetic.
From Exactq.Checker Require Import Polynomials Residuals.
From Exactq.Rules Require Import Policies Rewards Compare.
Import ListNotations.
Open Scope R_scope.

Lemma same_numbers_spec x : forall y, reflect (x = y) (same_numbers x y).
Proof.
  induction x as [|a x IH]; intros [|b y]; try now constructor. cbn.
  destruct (Nat.eqb_spec a b), (IH y); constructor; congruence.
Qed.

Lemma sum_flat_map {A B} (g : A -> list B) l f : sum (flat_map g l) f = ∑ x ∈ l, sum (g x) f.
Proof. induction l; cbn; rewrite ?sum_app; congruence. Qed.

Lemma sum_grouped {A} (items : list (N * A)) key f :
  sum (grouped items key) f = ∑ item ∈ items, if (fst item =? key)%N then f (snd item) else 0.
Proof.
  unfold grouped. induction items as [|[i x] items IH]; cbn [fold_right sum fst snd].
  - now rewrite get_empty.
  - rewrite get_set, <- IH. destruct (N.eqb_spec i key) as [->|_]; cbn; ring.
Qed.

Lemma numbered_nth {A} (default : A) l :
  numbered l = map (fun p => (p, nth (N.to_nat p) l default)) (rev (range (size l))).
Proof.
  assert (Indices : forall n, rev (range (N.of_nat n)) = map N.of_nat (seq 0 n)).
  { induction n as [|n IH]; [easy|]. rewrite Nnat.Nat2N.inj_succ, range_succ, seq_S, map_app.
    cbn. now rewrite IH. }
  unfold numbered, size. rewrite Indices, map_map.
  erewrite (map_ext (fun _ => (_, _))) by (intros; now rewrite Nnat.Nat2N.id). clear Indices.
  generalize N.of_nat. induction l as [|x l IH]; [easy|]. intros name. cbn [length seq].
  rewrite <- seq_shift. cbn [map combine]. now rewrite !map_map, IH.
Qed.

Lemma in_numbered {A} (default : A) l p :
  (p < size l)%N -> In (p, nth (N.to_nat p) l default) (numbered l).
Proof.
  intros Hp%in_range%in_rev. rewrite (numbered_nth default). apply in_map_iff. now exists p.
Qed.

Lemma sum_numbered {A} (default : A) l p f :
  (p < size l)%N -> sum (grouped (numbered l) p) f = f (nth (N.to_nat p) l default).
Proof.
  intros Hp%in_range%in_rev. rewrite sum_grouped, (numbered_nth default), sum_map. cbn [fst snd].
  rewrite (sum_single _ _ p), N.eqb_refl; [easy|apply NoDup_rev, range_distinct|easy|].
  now intros i ->%N.eqb_neq.
Qed.

(** (Qh) at a state of a certificate, by its transitions. *)
Lemma generator_exits c h j p : qbd_fits c = true ->
  generator (qbd_chain c) h j p
  = ∑ exit ∈ exits c j, let (i, t) := exit in
      if (source t =? p)%N then Q2R (weight t # qbd_scale c) * (h i (target t) - h j p) else 0.
Proof.
  intros Fits. unfold generator, exits. rewrite !sum_app, !sum_map, Rplus_assoc.
  destruct (real_levels c j) as (-> & -> & ->), (levels_fit c Fits j) as (? & ? & ?).
  change (width (qbd_chain c)) with (width (blocks c)).
  assert (Block : forall rows columns block there, block_fits rows columns block = true ->
    variation columns (real_rates (qbd_scale c) block) (h j) there p
    = ∑ t ∈ block,
        if (source t =? p)%N then Q2R (weight t # qbd_scale c) * (there (target t) - h j p) else 0).
  { intros rows columns block there Fit. unfold variation, real_rates.
    erewrite sum_ext by (intros; apply sum_times_r). rewrite sum_swap. apply sum_ext.
    intros t Ht%(transition_fits 1 _ _ _ Fit). rewrite (sum_range_single _ (target t)); [|easy|].
    - rewrite N.eqb_refl. destruct N.eqb; [easy|cbn; ring].
    - intros y ->%not_eq_sym%N.eqb_neq. rewrite andb_false_r. ring. }
  now erewrite !Block by eassumption.
Qed.

Lemma exit_target c j i t : qbd_fits c = true -> In (i, t) (exits c j) ->
  (i <= S j)%nat /\ (target t < width (blocks c) i)%N.
Proof.
  intros Fits. destruct (levels_fit c Fits j) as (? & ? & ?). unfold exits.
  rewrite !in_app_iff, !in_map_iff.
  intros [(? & [= <- ->] & Ht)|[(? & [= <- ->] & Ht)|(? & [= <- ->] & Ht)]];
    (eapply (transition_fits 1) in Ht; [split; [lia|apply Ht]|eassumption]).
Qed.

Section Rule.
  Variable m : model.

  (** (Qg)(x) under the rule, for a function g of the written states. *)
  Definition change_by_rule (g : list nat -> R) (x : state m) : R :=
    ∑ step ∈ moves m x, Q2R (rate m step) * (g (written m (leads_to step)) - g (written m x)).

  Lemma same_rates_sound x given g : same_rates m x given = true ->
    ∑ move ∈ given, Q2R (snd move) * (g (written m (fst move)) - g (written m x))
    = change_by_rule g x.
  Proof.
    unfold same_rates. set (signed := _ ++ _). rewrite forallb_forall. intros Net.
    set (gain y := g y - g (written m x)).
    enough (∑ item ∈ signed, Q2R (snd item) * gain (fst item) = 0) as Total.
    { unfold signed in Total. rewrite sum_app, !sum_map in Total. apply Rminus_diag_uniq.
      rewrite <- Total. unfold Rminus at 1. f_equal; [apply sum_ext; now intros []|].
      unfold change_by_rule. rewrite <- (Rmult_1_l (sum _ _)), Ropp_mult_distr_l, sum_times_l.
      apply sum_ext. intros step _. unfold gain. cbn [fst snd]. rewrite Q2R_opp. ring. }
    clearbody signed. set (targets := nodup (list_eq_dec Nat.eq_dec) (map fst signed)).
    rewrite (sum_ext _ _ (fun item => ∑ y ∈ targets,
               (if same_numbers y (fst item) then Q2R (snd item) else 0) * gain y)).
    - rewrite sum_swap. apply sum_zero. intros y ([z r] & <- & Test%Net)%nodup_In%in_map_iff.
      rewrite <- sum_times_r. cbn [fst]. apply orb_prop in Test as [Same|Zero%Qeq_bool_eq%Qeq_eqR].
      + unfold gain. destruct (same_numbers_spec z (written m x)) as [->|]; [ring|easy].
      + apply Rmult_eq_0_compat_r. rewrite RMicromega.Q2R_0 in Zero. rewrite <- Zero at 1. clear.
        induction signed as [|[y r] l IH]; cbn [sum fold_right fst snd];
          [now rewrite RMicromega.Q2R_0|].
        rewrite IH. destruct same_numbers; rewrite ?Q2R_plus; ring.
    - intros item Hitem. rewrite (sum_single _ _ (fst item)).
      + now destruct (same_numbers_spec (fst item) (fst item)).
      + apply NoDup_nodup.
      + now apply nodup_In, in_map.
      + intros y Hy. destruct (same_numbers_spec y (fst item)); [easy|ring].
  Qed.

  Variables (c : qbd_certificate) (listed : list (state m)).
  Hypotheses (Fits : qbd_fits c = true) (Same : same_chain m c listed = true).

  (** The state that position p of level j stands for. *)
  Definition state_at (j : nat) (p : N) : state m :=
    nth (N.to_nat p) (level m c listed j) (no_jobs m).

  Lemma level_size j : size (level m c listed j) = width (blocks c) j.
  Proof.
    apply andb_prop in Same as [[Size%N.eqb_eq _]%andb_prop _]. unfold size, offset in *.
    destruct j; cbn [level width]; rewrite ?map_length, ?firstn_length, ?skipn_length; lia.
  Qed.

  Theorem same_chain_sound g j p : (j < 4)%nat -> (p < width (blocks c) j)%N ->
    generator (qbd_chain c) (fun i q => g (written m (state_at i q))) j p
    = change_by_rule g (state_at j p).
  Proof.
    intros Hj Hp. pose proof Same as [_ Moves]%andb_prop. rewrite forallb_forall in Moves.
    specialize (Moves j ltac:(apply in_seq; lia)). unfold same_moves in Moves.
    rewrite forallb_forall in Moves. rewrite <- level_size in Hp.
    specialize (Moves _ (in_numbered (no_jobs m) _ p Hp)).
    rewrite <- (same_rates_sound (state_at j p) _ g Moves). clear Moves.
    rewrite generator_exits, sum_flat_map, sum_grouped, sum_map by easy. apply sum_ext.
    intros [i t] [Hi Ht]%exit_target; [|easy]. cbn [fst snd]. destruct N.eqb; [|easy].
    set (group j := grouped (numbered (level m c listed j))).
    rewrite sum_map, (nth_indep _ _ (group O)), map_nth, seq_nth by (cbn; lia).
    unfold group. now rewrite (sum_numbered (no_jobs m)) by now rewrite level_size.
  Qed.

  (** A reward that is affine in the level where [same_reward] takes it to be is the given one. *)
  Theorem same_reward_sound sign name given f j p slope :
    function_fits c given = true -> same_reward m c listed sign name given = true ->
    reward m name = Some f -> (p < width (blocks c) j)%N ->
    (forall i, (2 + last_bend m name <= i)%nat -> (p < phases (blocks c))%N ->
       Q2R (f (state_at (S i) p)) - Q2R (f (state_at i p)) = slope) ->
    real_function c given j p = Q2R sign * Q2R (f (state_at j p)).
  Proof.
    unfold same_reward. intros Fit Test E Hp Affine. rewrite E, forallb_forall in Test.
    set (bend := Nat.max (depth c given) _) in *. set (terms := Nat.max 2 _) in *.
    assert (Low : forall i, (i < 2 + bend + terms)%nat -> (p < width (blocks c) i)%N ->
              real_function c given i p = Q2R sign * Q2R (f (state_at i p))).
    { intros i Hi. specialize (Test i ltac:(apply in_seq; lia)). rewrite forallb_forall in Test.
      rewrite <- level_size. intros Value%(in_numbered (no_jobs m))%Test%Qeq_bool_eq%Qeq_eqR.
      now rewrite numerator_function, <- Q2R_mult. }
    destruct (le_lt_dec (2 + bend) j) as [Hj|]; [|apply Low; easy || lia].
    assert (Phase : (p < phases (blocks c))%N) by (destruct j; lia || exact Hp).
    enough (- Q2R sign * Q2R (f (state_at j p)) + real_function c given j p = 0) by lra.
    apply (polynomial_vanishes terms (2 + bend)
             (fun j => - Q2R sign * Q2R (f (state_at j p)) + real_function c given j p)); [| |easy].
    - apply polynomial_linear; [|apply (function_polynomial c Fits _ _ _ Fit); lia].
      replace terms with (S (S (terms - 2))) by lia.
      refine (polynomial_ext _ _ _ _ _ (polynomial_constant (terms - 2) _ slope) (le_n _) _).
      intros i Hi. apply Affine; easy || lia.
    - intros i Hi. rewrite Low; [ring|lia|]. destruct i; lia || exact Phase.
  Qed.
End Rule.
