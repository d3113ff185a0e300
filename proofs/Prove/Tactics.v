(** * The steps of a proof that [exactq prove] writes

    The context holds [known xs facts], for the rates xs, and [denotes xs r a] for each real r that
    has a name. Each step takes one part of the statement, and leaves its check to the kernel. *)

From Coq Require Import Reals List Lra Bool.
From Exactq.Prove Require Export Fractions Cells Cover Checks Meaning.
Import ListNotations.

(** As [denotes], unless a divisor may be 0. *)
Definition stands (xs : list R) (r : R) (a : option frac) : Prop :=
  forall b, a = Some b -> denotes xs r b.
Definition both (f : frac -> frac -> frac) (a b : option frac) :=
  do a <- a; do b <- b; Some (f a b).
Definition passes (test : frac -> bool) (a : option frac) :=
  match a with Some a => test a | None => false end.

Section Steps.
  Variables (xs : list R) (facts : list frac).
  Hypothesis K : known xs facts.
  Local Notation stands := (stands xs).

  Lemma stands_known r a : denotes xs r a -> stands r (Some a).
  Proof. now intros H b [= <-]. Qed.

  Lemma stands_both (op : R -> R -> R) f :
    (forall r s a b, denotes xs r a -> denotes xs s b -> denotes xs (op r s) (f a b)) ->
    forall r s a b, stands r a -> stands s b -> stands (op r s) (both f a b).
  Proof. intros H r s [a|] [b|] Ha Hb c [= <-]. auto. Qed.

  Lemma stands_opposite r a : stands r a -> stands (- r) (option_map opposite a).
  Proof. destruct a; intros H b [= <-]. auto using denotes_opposite. Qed.

  Lemma stands_power r a n : stands r a -> stands (r ^ n) (option_map (fun a => power a n) a).
  Proof. destruct a; intros H b [= <-]. auto using denotes_power. Qed.

  Lemma stands_quotient r s a b :
    stands r a -> stands s b -> stands (r / s) (both times a (do b <- b; inverse facts b)).
  Proof.
    intros Ha Hb. apply (stands_both _ _ (denotes_times xs)); [easy|]. unfold inverse. intros c E.
    succeeded.
    eauto using denotes_flipped, nonzero_sound.
  Qed.

  Lemma by_equal r s a : stands (r - s) a -> passes (equal (integer 0)) a = true -> r = s.
  Proof.
    destruct a; [|easy]. intros H E%(equal_sound _ _ _ _ _ (denotes_integer xs 0) (H _ eq_refl)).
    lra.
  Qed.

  Lemma by_positive r s a : stands (s - r) a -> passes (positive facts) a = true -> r < s.
  Proof. destruct a; [|easy]. intros H E%(positive_sound _ _ K _ _ (H _ eq_refl)). lra. Qed.

  Lemma by_nonzero r s a : stands (r - s) a -> passes (nonzero facts) a = true -> r <> s.
  Proof. destruct a; [|easy]. intros H E%(nonzero_sound _ _ K _ _ (H _ eq_refl)). lra. Qed.

  Lemma by_witness r w a : stands r a -> passes (fun a => proper facts w && equal w a) a = true ->
    denotes xs r w.
  Proof.
    destruct a; [|easy]. intros H [[s Hs]%(proper_sound _ _ K) E]%andb_prop.
    now rewrite <- (equal_sound _ _ _ _ _ Hs (H _ eq_refl) E).
  Qed.

  Lemma with_fact r w : 0 < r -> denotes xs r w -> known xs (w :: facts).
  Proof. split; [apply K|]. constructor; [eauto|apply K]. Qed.
End Steps.

Definition rate_at (i : nat) : frac := Nat.iter i lift (X (C 0) (C 1)).

Lemma denotes_rate xs i : denotes xs (nth i xs 1) (rate_at i).
Proof.
  replace (nth i xs 1) with (eval (Nat.iter i lift (X (C 0) (C 1))) xs); [apply denotes_whole|].
  revert xs. induction i; intros xs; [destruct xs; cbn; ring|]. cbn [Nat.iter nat_rect].
  rewrite eval_lift.
  etransitivity; [apply IHi|]. now destruct xs, i.
Qed.

Lemma as_square r s : r <> s -> 0 < (r - s) * (r - s).
Proof. intros H. apply Rsqr_pos_lt. lra. Qed.

Ltac compute_true := vm_cast_no_check (eq_refl true).
Ltac with_facts step := lazymatch goal with K : known _ _ |- _ => step K end.

Ltac quote :=
  lazymatch goal with |- stands ?xs ?r _ =>
    lazymatch r with
    | _ + _ => eapply (stands_both xs Rplus _ (denotes_plus xs)); quote
    | _ - _ => eapply (stands_both xs Rminus _ (denotes_minus xs)); quote
    | _ * _ => eapply (stands_both xs Rmult _ (denotes_times xs)); quote
    | _ / _ => with_facts ltac:(fun K => eapply (stands_quotient xs _ K)); quote
    | - _ => eapply stands_opposite; quote
    | _ ^ _ => eapply stands_power; quote
    | IZR ?z => exact (stands_known xs _ _ (denotes_integer xs z))
    | _ => lazymatch goal with H : denotes _ r _ |- _ => exact (stands_known _ _ _ H) end
    end
  end.

Ltac witnessed := with_facts ltac:(fun K => eapply (by_witness _ _ K)); [quote|compute_true].

(** Begins with these rates, which the context says are positive. *)
Ltac rates xs :=
  assert (known xs []) by (split; repeat (constructor; try assumption));
  let rec each l i :=
    lazymatch l with
    | ?x :: ?others => pose proof (denotes_rate xs i : denotes xs x (rate_at i)); each others (S i)
    | _ => idtac
    end in
  each xs O.

(** Takes hypothesis H as the fact w: the difference of the sides of [<], or its square for [<>]. *)
Ltac assume H w :=
  first [apply Rgt_minus in H | apply as_square in H];
  with_facts ltac:(fun K =>
    let more := fresh in
    unshelve epose proof (with_fact _ _ K _ w H _) as more; [witnessed|clear K H]).

Ltac derive cones := with_facts ltac:(fun K => apply (learn_known _ _ cones) in K).

(** For [let r := … in …], where w is r in lowest terms. *)
Ltac define w :=
  let r := fresh "r" in intro r;
  lazymatch goal with K : known ?xs _ |- _ => assert (denotes xs r w) by (unfold r; witnessed) end;
  clearbody r.

(** For [exists v, … v /\ …], where w is v in lowest terms. *)
Ltac obtain w sound :=
  with_facts ltac:(fun K =>
    let v := fresh "v" in
    let H := fresh in
    destruct (proper_sound _ _ K w) as [v H]; [compute_true|];
    exists v; split; [sound K H;
      [repeat (apply Forall2_cons; [witnessed|]); apply Forall2_nil|compute_true]|]).

Ltac by_potential w constants L cones V h :=
  obtain w ltac:(fun K H =>
    refine (check_mean_sound _ _ constants L _ _ (learn_known _ _ cones K) _ _ _ w V h H _)).
Ltac by_chance w constants L cones h rank :=
  obtain w ltac:(fun K H =>
    refine (check_chance_sound _ _ constants L _ _ (learn_known _ _ cones K) _ _ _ _ w h rank H _)).
Ltac by_passage w constants L cones h rank :=
  obtain w ltac:(fun K H =>
    refine (check_until_sound _ _ constants L _ _ (learn_known _ _ cones K) _ _ _ _ w h rank H _)).
Ltac by_drift w constants L cones V fall rank :=
  obtain w ltac:(fun K H =>
    refine (check_capacity_sound _ _ constants L _ _ _ w cones V fall rank K _ H _)).

(** For a conjunction of [=], [<] and [<>]. *)
Ltac conclude :=
  with_facts ltac:(fun K =>
    lazymatch goal with
    | |- _ /\ _ => split; conclude
    | |- _ < _ => eapply (by_positive _ _ K); [quote|compute_true]
    | |- _ <> _ => eapply (by_nonzero _ _ K); [quote|compute_true]
    | |- _ = _ => lazymatch type of K with known ?xs _ => eapply (by_equal xs);
      [quote|compute_true] end
    end).
