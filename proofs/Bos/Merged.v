(** * A stationary distribution of the algorithm, summed over each name, is one of the chain *)

From Coq Require Import Reals List Lra Lia.
From Coquelicot Require Import Coquelicot.
From Exactq Require Import Bos.Chain Bos.Sums Bos.Balance Sums Stability.Countable.
From Exactq.Mds Require Import Counters Servers Reachable.
From Exactq Require Import Bos.Algorithm Bos.Lumping.
From Exactq Require Mds.Means Mds.Process.

Lemma same_state_spec x y : Bool.reflect (x = y) (same_state x y).
Proof.
  destruct x as [n|n], y as [m|m]; cbn; try destruct (Nat.eqb_spec n m); constructor; congruence.
Qed.

Section Merged.
  Variables (r : nat) (lambda mu : R).
  Hypotheses (Hr : (1 <= r)%nat) (Hlambda : 0 < lambda) (Hmu : 0 < mu).
  Local Notation q := (bos r lambda mu).
  Local Notation c := (algorithm_chain r lambda mu).
  Local Notation rates := (Laws.Build_rates (2 * r) lambda mu).
  Local Notation reached := (reachable (2 * r) bos_algorithm).
  Local Notation name := (name r).

  Lemma two_fit : (1 <= 2 <= Laws.servers rates)%nat.
  Proof. cbn. lia. Qed.

  Lemma rates_positive : Laws.positive_rates rates.
  Proof. repeat split; cbn; easy || lia. Qed.

  Let Hc : regular c := servers_regular rates 2 1 _ rates_positive two_fit (bos_is_reservation _).

  Lemma in_level j x : In x (shell c j) <-> reached x /\ Chain.jobs (name x) = j.
  Proof.
    rewrite name_jobs. exact (in_servers_level rates 2 1 _ two_fit (bos_is_reservation _) j x).
  Qed.

  Lemma is_listed x : listed c x -> reached x.
  Proof. now intros H%in_level. Qed.

  Lemma change_name f x : reached x ->
    change c (fun z => f (name z)) x
    = sum_list (fun m => speed q m * (f (target m) - f (name x))) (Chain.moves q (name x)).
  Proof.
    intros H. rewrite <- (flow_agrees r lambda mu Hr (fun y _ => f y - f (name x))) by easy.
    unfold algorithm_chain. rewrite Process.change_weighted. unfold Laws.weighted, flow.
    cbn [Laws.lambda Laws.mu Laws.servers Laws.move OnServers.on_servers]. do 2 f_equal.
    apply sum_ext. intros s _. cbn [bos_algorithm]. destruct among; [ring|easy].
  Qed.

  Variable pi : system -> R.

  (** The probability of the states with the name y. *)
  Definition merged (y : Chain.state) : R :=
    ∑ x ∈ shell c (Chain.jobs y), pi x * flag (same_state (name x) y).

  Lemma level_sum f j :
    ∑ x ∈ shell c j, pi x * f (name x) = sum_list (fun y => merged y * f y) (states_with q j).
  Proof.
    unfold states_with, merged. change (fits q j) with true.
    destruct (can_block q j) eqn:B; cbn [sum_list fold_right Chain.jobs]; rewrite Rplus_0_r;
      merge_sums; apply sum_ext; intros x [[State _]%(bos_lumps r lambda mu Hr) <-]%in_level;
      destruct (name x); cbn [same_state Chain.jobs] in *; rewrite ?Nat.eqb_refl; cbn [flag];
      try ring.
    apply is_state_blocked in State as [_ ?]. congruence.
  Qed.

  Theorem same_means f g mean : (forall x, reached x -> g x = f (name x)) ->
    Laws.has_mean c pi g mean <-> Chain.has_mean q merged f mean.
  Proof.
    intros E. unfold Chain.has_mean, sums_to. rewrite series_partial.
    enough (Same : forall j, ∑ x ∈ box c j, pi x * g x
                   = partial (fun j => sum_list (fun y => merged y * f y) (states_with q j)) j)
      by (split; apply is_lim_seq_ext; auto).
    induction j as [|j IH]; [easy|]. cbn [partial].
    rewrite box_sum_S, <- IH, <- level_sum, Rplus_comm. f_equal.
    apply sum_ext. now intros x [->%E _]%in_level.
  Qed.

  Lemma merged_mean y : is_state q y ->
    Laws.has_mean c pi (fun x => flag (same_state (name x) y)) (merged y).
  Proof.
    intros Hy. apply (same_means (fun z => flag (same_state z y))); [easy|].
    apply (series_ext _ _ _ _ (series_single (Chain.jobs y) (merged y))); [|easy]. intros j.
    rewrite <- level_sum. destruct (Nat.eqb_spec j (Chain.jobs y)) as [->|]; [easy|].
    symmetry. apply sum_zero. intros x [_ <-]%in_level.
    destruct (same_state_spec (name x) y); [congruence|cbn; ring].
  Qed.

  Hypothesis Hpi : is_stationary c pi.

  (** Each state is in balance, so any finite set of them is. *)
  Lemma finite_balance g top : (forall x, (top <= height c x)%nat -> g x = 0) ->
    Laws.has_mean c pi (change c g) 0.
  Proof.
    intros Finite. rewrite <- (sum_zero (box c top) (fun y => g y * 0)) by (intros; ring).
    eapply (Means.has_mean_ext c pi Hc).
    - apply (Means.has_mean_sum c pi Hc (proj1 Hpi) _ g (fun y => change c (point c y))).
      intros y [[first Zero]%Hpi _]%(in_box c Hc). exact (Means.limit_eventually _ _ first Zero).
    - intros x Hx. cbv beta. rewrite <- change_sum. apply (change_ext c Hc _ _ _ Hx). intros y Hy.
      rewrite points_confined by easy. unfold confined.
      destruct (Nat.ltb_spec (height c y) top); [easy|now rewrite Finite].
  Qed.

  Theorem merged_stationary : stationary q merged.
  Proof.
    split; [|split].
    - intros y _. apply sum_nonneg. intros x [Hx%(proj1 (proj1 Hpi)) _]%(in_shell c Hc).
      destruct same_state; cbn [flag]; lra.
    - pose proof (Means.has_mean_constant c pi (proj1 Hpi) 1) as One.
      apply (same_means (fun _ => 1)) in One; [|easy]. apply (series_ext _ _ _ _ One); [|easy].
      intros j. rewrite sum_states, sum_states_mass. ring.
    - intros y Hy. set (at_y z := flag (same_state z y)).
      apply (same_means (fun z => rate q z y)
               (fun x => 1 * change c (fun z => at_y (name z)) x + exit_rate q y * at_y (name x))).
      + intros x Hx. rewrite change_name, rate_moves by easy.
        replace (exit_rate q y * _) with (exit_rate q (name x) * at_y (name x))
          by (unfold at_y; destruct (same_state_spec (name x) y) as [->|]; cbn [flag]; ring).
        unfold exit_rate, at_y, sum_list. induction (Chain.moves q (name x)); cbn [fold_right]; lra.
      + replace (merged y * _) with (1 * 0 + exit_rate q y * merged y) by ring.
        apply Means.has_mean_linear; [|now apply merged_mean].
        apply (finite_balance _ (S (Chain.jobs y))). intros x High. unfold at_y.
        destruct (same_state_spec (name x) y) as [<-|]; [|easy].
        rewrite name_jobs in High. now apply Nat.nle_succ_diag_l in High.
  Qed.
End Merged.
