(** Facts about real series. Nothing here knows the queue. *)

From Coq Require Import Reals Lra Lia.
From Coquelicot Require Import Coquelicot.
Open Scope R_scope.

(* Coquelicot turns the checking of bullets off. *)
#[export] Set Bullet Behavior "Strict Subproofs".

(** f(0) + ... + f(k - 1). *)
Fixpoint partial (f : nat -> R) (k : nat) : R :=
  match k with O => 0 | S n => partial f n + f n end.

(** f(n - 1), and 0 at n = 0. *)
Definition before (f : nat -> R) (n : nat) : R := match n with O => 0 | S k => f k end.

Definition flag (b : bool) : R := if b then 1 else 0.

Lemma partial_ext f g k : (forall n, (n < k)%nat -> f n = g n) -> partial f k = partial g k.
Proof. induction k; intros H; simpl; [reflexivity|]. rewrite IHk, H; auto. Qed.

Lemma partial_scale c f k : partial (fun n => c * f n) k = c * partial f k.
Proof. induction k; simpl; lra. Qed.

Lemma partial_mono f j k : (forall n, 0 <= f n) -> (j <= k)%nat -> partial f j <= partial f k.
Proof. intros Hf; induction 1; simpl; [|specialize (Hf m)]; lra. Qed.

Lemma series_partial (f : nat -> R) (l : R) : is_series f l <-> is_lim_seq (partial f) l.
Proof.
  assert (E : forall n, sum_n f n = partial f (S n)).
  { induction n; [rewrite sum_O; simpl; lra | now rewrite sum_Sn, IHn]. }
  rewrite is_lim_seq_incr_1. split; intros H.
  - exact (is_lim_seq_ext _ _ l E H).
  - exact (is_lim_seq_ext _ _ l (fun n => eq_sym (E n)) H).
Qed.

Lemma series_unique (f : nat -> R) (a b : R) : is_series f a -> is_series f b -> a = b.
Proof. intros Ha Hb. now rewrite <- (is_series_unique _ _ Ha), <- (is_series_unique _ _ Hb). Qed.

Lemma series_ext (f g : nat -> R) (a b : R) :
  is_series f a -> (forall n, f n = g n) -> a = b -> is_series g b.
Proof. intros H E <-. exact (is_series_ext _ _ _ E H). Qed.

Lemma series_plus {f g : nat -> R} {a b : R} :
  is_series f a -> is_series g b -> is_series (fun n => f n + g n) (a + b).
Proof. exact (is_series_plus f g a b). Qed.

Lemma series_scale (c : R) {f : nat -> R} {a : R} :
  is_series f a -> is_series (fun n => c * f n) (c * a).
Proof. exact (is_series_scal_l c f a). Qed.

Lemma series_before {f : nat -> R} {a : R} : is_series f a -> is_series (before f) a.
Proof.
  rewrite !series_partial. intros H. apply is_lim_seq_incr_1.
  apply (is_lim_seq_ext (partial f)); [|exact H].
  induction n; simpl in *; lra.
Qed.

Lemma series_finite (f : nat -> R) k :
  (forall n, (k <= n)%nat -> f n = 0) -> is_series f (partial f k).
Proof.
  intros H. apply series_partial, (is_lim_seq_incr_n _ k).
  apply (is_lim_seq_ext (fun _ => partial f k)); [|apply is_lim_seq_const].
  induction n; simpl; [|rewrite H by lia]; lra.
Qed.

Lemma series_single k (a : R) : is_series (fun n => if n =? k then a else 0) a.
Proof.
  eapply series_ext; [apply (series_finite _ (S k)) | reflexivity |].
  - intros n Hn. cbv beta. destruct (Nat.eqb_spec n k); [lia | reflexivity].
  - simpl. rewrite Nat.eqb_refl, (partial_ext _ (fun n => 0 * 0)), partial_scale; [lra|].
    intros n Hn. destruct (Nat.eqb_spec n k); [lia | lra].
Qed.

Lemma partial_le_series (f : nat -> R) (l : R) k :
  (forall n, 0 <= f n) -> is_series f l -> partial f k <= l.
Proof.
  intros Hf H%series_partial. apply (is_lim_seq_incr_compare _ _ H).
  intros n. apply partial_mono; auto.
Qed.

Lemma series_bounded (f : nat -> R) bound :
  (forall n, 0 <= f n) -> (forall k, partial f k <= bound) -> exists l : R, is_series f l.
Proof.
  intros Hf Hb. destruct (ex_finite_lim_seq_incr (partial f) bound) as [l H]; auto.
  - intros n. apply partial_mono; auto.
  - exists l. now apply series_partial.
Qed.

Lemma series_dominated (f g : nat -> R) (l : R) :
  is_series g l -> (forall n, 0 <= f n <= g n) -> exists a : R, is_series f a.
Proof.
  intros H Hf. apply (ex_series_le f g); [|now exists l].
  intros n. change (Rabs (f n) <= g n). rewrite Rabs_pos_eq; apply Hf.
Qed.

Lemma limit_every_other (u : nat -> R) (l : R) k :
  is_lim_seq u l -> is_lim_seq (fun m => u (k + 2 * m)%nat) l.
Proof. apply (is_lim_seq_subseq u l (fun m => k + 2 * m)%nat), eventually_subseq. lia. Qed.
