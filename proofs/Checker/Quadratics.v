(** * Sequences that are quadratic from some index on *)

From Coq Require Import Reals List Lia Lra.
From Exactq Require Import Sums Checker.Certificate Checker.Chains Checker.Flux.

Definition quadratic_from (first : nat) (u : nat -> R) : Prop :=
  exists a b c, forall j, (first <= j)%nat -> u j = a * INR j ^ 2 + b * INR j + c.

Lemma quadratic_ext first later u v :
  quadratic_from first u -> (first <= later)%nat -> (forall j, (later <= j)%nat -> v j = u j) ->
  quadratic_from later v.
Proof.
  intros (a & b & c & Hu) Hle Hv. exists a, b, c. intros j Hj. rewrite Hv, Hu; easy || lia.
Qed.

Lemma quadratic_plus first u v :
  quadratic_from first u -> quadratic_from first v -> quadratic_from first (fun j => u j + v j).
Proof.
  intros (a & b & c & Hu) (a' & b' & c' & Hv). exists (a + a'), (b + b'), (c + c').
  intros j Hj. rewrite Hu, Hv by exact Hj. ring.
Qed.

Lemma quadratic_times first x u : quadratic_from first u -> quadratic_from first (fun j => x * u j).
Proof.
  intros (a & b & c & Hu). exists (x * a), (x * b), (x * c). intros j ->%Hu. ring.
Qed.

Lemma quadratic_sum {A} first (l : list A) (x : A -> R) (u : nat -> A -> R) :
  (forall q, In q l -> quadratic_from first (fun j => u j q)) ->
  quadratic_from first (fun j => ∑ q ∈ l, x q * u j q).
Proof.
  induction l; cbn; intros Hu.
  - exists 0, 0, 0. intros. ring.
  - apply quadratic_plus; [apply quadratic_times|]; auto.
Qed.

Lemma quadratic_next first u : quadratic_from first u -> quadratic_from first (fun j => u (S j)).
Proof.
  intros (a & b & c & Hu). exists a, (2 * a + b), (a + b + c).
  intros j Hj. rewrite Hu, S_INR by lia. ring.
Qed.

Lemma quadratic_previous first u :
  quadratic_from first u -> quadratic_from (S first) (fun j => u (pred j)).
Proof.
  intros (a & b & c & Hu). exists a, (b - 2 * a), (a - b + c).
  intros [|j] Hj; [lia|]. rewrite Hu, S_INR by lia. cbn [pred]. ring.
Qed.

(** A quadratic that takes one value three times is constant. *)
Lemma quadratic_constant first u g :
  quadratic_from first u -> (forall j, (first <= j < first + 3)%nat -> u j = g) ->
  forall j, (first <= j)%nat -> u j = g.
Proof.
  intros (a & b & c & Hu) Hg j Hj.
  generalize (Hg first ltac:(lia)) (Hg (S first) ltac:(lia)) (Hg (S (S first)) ltac:(lia)).
  rewrite !Hu, !S_INR by lia. intros H0 H1 H2.
  assert (a = 0) as -> by lra. assert (b = 0) as -> by lra. lra.
Qed.

(** From level [first] on, h is a quadratic in the level in every phase. *)
Definition quadratic_tail (first : nat) (h : nat -> N -> R) : Prop :=
  forall p, quadratic_from first (fun j => h j p).

Section Generator.
  Variables (chain : qbd matrix) (h : nat -> N -> R) (last : nat).
  Hypothesis h_quadratic : quadratic_tail (S last) h.

  Let h_later : quadratic_tail (S (S last)) h.
  Proof. intros p. now apply (quadratic_ext _ _ _ _ (h_quadratic p)); [lia|]. Qed.

  (** On levels j ≥ 2 the blocks are the repeating ones, by computation. *)
  Ltac on_high_levels H :=
    apply (quadratic_ext _ _ _ _ H); [lia|intros [|[|j]] ?; [lia..|reflexivity]].

  Lemma quadratic_below : quadratic_tail (S (S last)) (h_below chain h).
  Proof.
    intros p. on_high_levels (quadratic_sum _ (range (phases chain)) (down chain p) _
                                (fun q _ => quadratic_previous _ _ (h_quadratic q))).
  Qed.

  Lemma quadratic_beside : quadratic_tail (S (S last)) (h_beside chain h).
  Proof.
    intros p. on_high_levels (quadratic_sum _ (range (phases chain)) (local chain p) _
                                (fun q _ => h_later q)).
  Qed.

  Lemma quadratic_above : quadratic_tail (S (S last)) (h_above chain h).
  Proof.
    intros p. on_high_levels (quadratic_sum _ (range (phases chain)) (up chain p) _
                                (fun q _ => quadratic_next _ _ (h_later q))).
  Qed.

  Lemma quadratic_generator : quadratic_tail (S (S last)) (generator chain h).
  Proof.
    intros p. eapply quadratic_ext with (first := S (S last)) (u := fun j =>
      h_below chain h j p + h_beside chain h j p + h_above chain h j p
      + - exit_rate chain 2 p * h j p); [|lia|].
    - apply quadratic_plus; [|apply quadratic_times, h_later].
      apply quadratic_plus; [|apply quadratic_above].
      apply quadratic_plus; [apply quadratic_below|apply quadratic_beside].
    - intros [|[|j]] Hj; [lia..|]. rewrite generator_split.
      change (exit_rate chain (S (S j))) with (exit_rate chain 2). ring.
  Qed.
End Generator.
