(** Global balance, worked out from the rates into two equations for each
    number of jobs. Everything holds with or without truncation. *)

From Coq Require Import Reals List Bool Lra Lia.
From Coquelicot Require Import Coquelicot.
From Exactq Require Import Bos.Chain Bos.Sums.
Open Scope R_scope.

Inductive position (s : system) (n : nat) : bool -> Prop :=
  | Below : (n < 2 * r s)%nat -> position s n false
  | AtEven m : n = (2 * r s + 2 * m)%nat -> position s n true
  | AtOdd m : n = S (2 * r s + 2 * m) -> position s n false.

Lemma can_block_spec s n : position s n (can_block s n).
Proof.
  unfold can_block. destruct (Nat.leb_spec (2 * r s) n); [|now constructor].
  destruct (Nat.even n) eqn:E; simpl.
  - apply Nat.even_spec in E as [j ->]. apply (AtEven _ _ (j - r s)). lia.
  - destruct (proj1 (Nat.odd_spec n)) as [j ->]; [unfold Nat.odd; now rewrite E|].
    apply (AtOdd _ _ (j - r s)). lia.
Qed.

(** Splits on every test of a number of jobs in the goal, and drops the impossible cases. *)
Ltac by_position :=
  repeat (match goal with
          | |- context [can_block ?s ?n] => destruct (can_block_spec s n)
          | |- context [?a =? ?b] => destruct (Nat.eqb_spec a b)
          | |- context [?a <=? ?b] => destruct (Nat.leb_spec a b)
          end; try (exfalso; lia)).

Ltac decide_position := by_position; intros; solve [easy | lia].

Lemma fits_le s m n : (m <= n)%nat -> fits s n = true -> fits s m = true.
Proof. unfold fits. destruct (max_jobs s); [rewrite !Nat.leb_le; lia | auto]. Qed.

Lemma is_state_free s n : is_state s (Free n) <-> fits s n = true.
Proof. unfold is_state, states_with; simpl. destruct (fits s n); simpl; intuition easy. Qed.

Lemma is_state_blocked s n : is_state s (Blocked n) <-> fits s n = true /\ can_block s n = true.
Proof.
  unfold is_state, states_with; simpl.
  destruct (fits s n), (can_block s n); simpl; intuition easy.
Qed.

Section Equations.
Variable q : queue.

Definition servers : R := 2 * INR (r q).
Definition busy (n : nat) : R := INR (min n (2 * r q)).
Definition admitted (n : nat) : R := if fits q (n + 2) then lambda q else 0.

(** A function on states as two sequences, which are 0 where there is no state. *)
Definition free (pi : state -> R) (n : nat) : R := if fits q n then pi (Free n) else 0.
Definition blocked (pi : state -> R) (n : nat) : R :=
  if fits q n && can_block q n then pi (Blocked n) else 0.

Definition arriving (f : nat -> R) : nat -> R := before (before (fun k => admitted k * f k)).

Definition free_inflow (p g : nat -> R) (n : nat) : R :=
  arriving p n + (busy (S n) - flag (can_block q n)) * mu q * p (S n)
  + (servers - 1) * mu q * g (S n).

Definition blocked_inflow (p g : nat -> R) (n : nat) : R :=
  arriving g n + flag (can_block q n) * mu q * p (S n).

Definition free_balance (p g : nat -> R) (n : nat) : Prop :=
  p n * (admitted n + busy n * mu q) = free_inflow p g n.

Definition blocked_balance (p g : nat -> R) (n : nat) : Prop :=
  g n * (admitted n + (servers - 1) * mu q) = blocked_inflow p g n.

Lemma sum_states pi f n :
  sum_list (fun x => pi x * f x) (states_with q n)
  = free pi n * f (Free n) + blocked pi n * f (Blocked n).
Proof. unfold states_with, free, blocked. destruct (fits q n), (can_block q n); simpl; lra. Qed.

Lemma sum_states_mass pi n : sum_list pi (states_with q n) = free pi n + blocked pi n.
Proof. unfold states_with, free, blocked. destruct (fits q n), (can_block q n); simpl; lra. Qed.

Lemma blocked_off pi n : can_block q n = false -> blocked pi n = 0.
Proof. unfold blocked. intros ->. now rewrite andb_false_r. Qed.

Lemma busy_low n : (n <= 2 * r q)%nat -> busy n = INR n.
Proof. intros. unfold busy. now rewrite Nat.min_l. Qed.

Lemma busy_high n : (2 * r q <= n)%nat -> busy n = servers.
Proof. intros. unfold busy. now rewrite Nat.min_r, mult_INR. Qed.

Hypothesis Hq : well_formed q.

Lemma servers_ge_2 : 2 <= servers.
Proof. destruct Hq as [H%le_INR _]. unfold servers. simpl in H. lra. Qed.

Lemma busy_pos n : 0 < busy (S n).
Proof. apply lt_0_INR. destruct Hq. lia. Qed.

Lemma all_but_one : INR (2 * r q - 1) = servers - 1.
Proof. destruct Hq. now rewrite minus_INR, mult_INR by lia. Qed.

Lemma blocked_0 pi : blocked pi 0 = 0.
Proof. apply blocked_off. destruct Hq. decide_position. Qed.

(** A sum over the moves of a state, weighted by their rates. *)
Lemma sum_moves (f : move -> R) x :
  sum_list (fun m => speed q m * f m) (moves q x)
  = admitted (jobs x) * f (arrival q x) + sum_list (fun m => speed q m * f m) (services q x).
Proof. unfold moves, admitted. destruct (fits q _), x; cbn -[services]; unfold sum_list; lra. Qed.

Lemma rate_moves x y :
  rate q x y = sum_list (fun m => speed q m * flag (same_state (target m) y)) (moves q x).
Proof.
  unfold rate. induction (moves q x) as [|m rest IH]; simpl; [|rewrite IH; destruct same_state];
    simpl; lra.
Qed.

Ltac unfold_moves :=
  cbn [arrival services jobs sum_list fold_right speed cause target same_state];
  rewrite ?all_but_one.

Lemma rate_free_free k n :
  rate q (Free k) (Free n)
  = flag (k + 2 =? n) * admitted k + flag (k =? S n) * (busy k - flag (can_block q n)) * mu q.
Proof.
  rewrite rate_moves, sum_moves. destruct k as [|k]; unfold_moves; [simpl; lra|].
  change (S k =? S n) with (k =? n).
  destruct (can_block_spec q k); unfold_moves; fold (busy (S k));
    by_position; cbn [flag]; try lra; rewrite busy_high by lia; lra.
Qed.

Lemma rate_free_blocked k n :
  rate q (Free k) (Blocked n) = flag (k =? S n) * flag (can_block q n) * mu q.
Proof.
  rewrite rate_moves, sum_moves. destruct k as [|k]; unfold_moves; [simpl; lra|].
  destruct (can_block_spec q k); unfold_moves; by_position; simpl; lra.
Qed.

Lemma rate_blocked_free k n : rate q (Blocked k) (Free n) = flag (k =? S n) * (servers - 1) * mu q.
Proof. rewrite rate_moves, sum_moves. destruct k; unfold_moves; simpl; lra. Qed.

Lemma rate_blocked_blocked k n : rate q (Blocked k) (Blocked n) = flag (k + 2 =? n) * admitted k.
Proof. rewrite rate_moves, sum_moves. destruct k; unfold_moves; cbn [flag]; lra. Qed.

Lemma exit_rate_moves x : exit_rate q x = admitted (jobs x) + sum_list (speed q) (services q x).
Proof.
  unfold exit_rate, moves, admitted. destruct (fits q _), x; cbn -[services]; unfold sum_list; lra.
Qed.

Lemma exit_rate_free n : exit_rate q (Free n) = admitted n + busy n * mu q.
Proof.
  rewrite exit_rate_moves. destruct n as [|n]; unfold_moves; [unfold busy; simpl; lra|].
  by_position; unfold_moves; fold (busy (S n)); try lra. rewrite busy_high by lia. simpl; lra.
Qed.

Lemma exit_rate_blocked n :
  can_block q n = true -> exit_rate q (Blocked n) = admitted n + (servers - 1) * mu q.
Proof.
  rewrite exit_rate_moves. destruct n; unfold_moves; [|lra]. destruct Hq. decide_position.
Qed.

(** Only states with two jobs fewer or one more lead to a state. *)
Lemma series_neighbours (f : nat -> R) (above : R) n :
  is_series (fun k => flag (k + 2 =? n) * (admitted k * f k) + (if k =? S n then above else 0))
    (arriving f n + above).
Proof.
  apply series_plus; [|apply series_single].
  eapply series_ext; [apply (series_single (n - 2) (arriving f n)) | | reflexivity].
  intros k. destruct n as [|[|n]]; unfold arriving; cbn [before]; by_position; simpl; try lra.
  replace k with n by lia. lra.
Qed.

Lemma sums_to_free_inflow pi n :
  sums_to q (fun x => pi x * rate q x (Free n)) (free_inflow (free pi) (blocked pi) n).
Proof.
  unfold free_inflow. rewrite Rplus_assoc.
  eapply series_ext; [apply series_neighbours | | reflexivity].
  intros k. cbv beta. rewrite sum_states, rate_free_free, rate_blocked_free.
  destruct (Nat.eqb_spec k (S n)) as [->|]; cbn [flag]; lra.
Qed.

Lemma sums_to_blocked_inflow pi n :
  sums_to q (fun x => pi x * rate q x (Blocked n)) (blocked_inflow (free pi) (blocked pi) n).
Proof.
  eapply series_ext; [apply series_neighbours | | reflexivity].
  intros k. cbv beta. rewrite sum_states, rate_free_blocked, rate_blocked_blocked.
  destruct (Nat.eqb_spec k (S n)) as [->|]; cbn [flag]; lra.
Qed.

Lemma arriving_past_limit f n : fits q n = false -> arriving f n = 0.
Proof.
  destruct n as [|[|n]]; [easy..|]. unfold arriving, admitted. simpl.
  rewrite Nat.add_comm. simpl. intros ->. lra.
Qed.

Lemma past_limit pi n : fits q n = false -> free pi n = 0 /\ blocked pi n = 0.
Proof. unfold free, blocked. now intros ->. Qed.

Lemma balance_past_limit pi n :
  fits q n = false ->
  free_balance (free pi) (blocked pi) n /\ blocked_balance (free pi) (blocked pi) n.
Proof.
  intros F. assert (F' : fits q (S n) = false).
  { destruct (fits q (S n)) eqn:E; [|easy]. now rewrite (fits_le q n (S n)) in F by auto. }
  unfold free_balance, blocked_balance, free_inflow, blocked_inflow.
  destruct (past_limit pi n F) as [-> ->], (past_limit pi _ F') as [-> ->].
  rewrite !arriving_past_limit by easy. lra.
Qed.

Lemma arriving_off g n :
  (forall k, can_block q k = false -> g k = 0) -> can_block q n = false -> arriving g n = 0.
Proof.
  intros Hg B. destruct n as [|[|n]]; [easy..|]. unfold arriving; simpl.
  rewrite Hg; [lra|]. revert B. decide_position.
Qed.

Theorem balanced_equations pi :
  balanced q pi <->
  forall n, free_balance (free pi) (blocked pi) n /\ blocked_balance (free pi) (blocked pi) n.
Proof.
  split.
  - intros H n. destruct (fits q n) eqn:F; [split | now apply balance_past_limit].
    + unfold free_balance, free at 1. rewrite F, <- exit_rate_free.
      eapply series_unique; [now apply H, is_state_free | apply sums_to_free_inflow].
    + unfold blocked_balance, blocked at 1. rewrite F. destruct (can_block q n) eqn:B; simpl.
      * rewrite <- exit_rate_blocked by easy.
        eapply series_unique; [now apply H, is_state_blocked | apply sums_to_blocked_inflow].
      * unfold blocked_inflow. rewrite B, arriving_off by auto using blocked_off. simpl; lra.
  - intros H [n|n] Hx; destruct (H n) as [Hfree Hblocked].
    + apply is_state_free in Hx. unfold free_balance, free at 1 in Hfree. rewrite Hx in Hfree.
      rewrite exit_rate_free, Hfree. apply sums_to_free_inflow.
    + apply is_state_blocked in Hx as [F B].
      unfold blocked_balance, blocked at 1 in Hblocked. rewrite F, B in Hblocked.
      simpl in Hblocked. rewrite exit_rate_blocked, Hblocked by easy.
      apply sums_to_blocked_inflow.
Qed.

End Equations.

Lemma servers_eq q : servers q = 2 * INR (r q).
Proof. reflexivity. Qed.

Global Opaque servers.
