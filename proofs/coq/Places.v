(** Where the lines of the larger square come from: two new ones follow the first, and two precede the last. *)

From Coq Require Import List ZArith Lia.
From Sdsq Require Import Statement Sums.
Import ListNotations.
Open Scope nat_scope.

Inductive place := Old (i : nat) | New (r : nat).

Definition place_of (n i : nat) : place :=
  if i <? 1 then Old 0 else if i <? 3 then New (i - 1) else if i <? n + 1 then Old (i - 2) else
  if i <? n + 3 then New (i - n + 1) else Old (n - 1).

Definition is_place n p := match p with Old i => i < n | New r => r < 4 end%nat.
Definition mirror n p := match p with Old i => Old (n - 1 - i) | New r => New (3 - r) end.

Ltac by_position :=
  unfold place_of;
  repeat match goal with |- context [(?i <? ?j)%nat] => destruct (Nat.ltb_spec i j); try lia end;
  cbn [is_place mirror]; try lia; f_equal; lia.

Section Places.
  Variable n : nat.
  Hypothesis two_ends : (2 <= n)%nat.

  Lemma place_is_place i : is_place n (place_of n i).
  Proof. by_position. Qed.

  Lemma every_place_is_taken p : is_place n p -> exists i, (i < n + 4)%nat /\ place_of n i = p.
  Proof.
    destruct p as [i | r]; cbn; intros inside.
    - destruct (Nat.eq_dec i 0); [exists O | destruct (Nat.eq_dec i (n - 1));
      [exists (n + 3)%nat | exists (i + 2)%nat]];
        split; by_position.
    - destruct (le_lt_dec 2 r); [exists (n + r - 1)%nat | exists (r + 1)%nat]; split; by_position.
  Qed.

  Lemma last_place : place_of n (n + 4 - 1) = Old (n - 1).
  Proof. by_position. Qed.

  Lemma mirrored_place i : (i < n + 4)%nat -> place_of n (n + 4 - 1 - i) = mirror n (place_of n i).
  Proof. intros inside. by_position. Qed.

  Lemma sum_places (F : place -> Z) :
    sum (n + 4) (fun i => F (place_of n i)) = (sum n (fun i => F (Old i)) + sum 4 (fun r => F (New r)))%Z.
  Proof.
    assert (front : forall m, (m + 2 <= n)%nat ->
      sum (3 + m) (fun i => F (place_of n i)) = (sum (S m) (fun i => F (Old i)) + F (New 0) + F (New 1))%Z).
    { induction m as [|m IH]; intros inside; [cbn; lia|].
      rewrite Nat.add_succ_r, sum_succ, (sum_succ (S m)), IH by lia.
      replace (place_of n (3 + m)) with (Old (S m)) by by_position. lia. }
    replace (n + 4)%nat with (S (S (S (3 + (n - 2))))) by lia. do 3 rewrite sum_succ. rewrite front by lia.
    replace (sum n) with (sum (S (S (n - 2)))) by (f_equal; lia). rewrite (sum_succ (S (n - 2))).
    replace (place_of n (3 + (n - 2))) with (New 2) by by_position.
    replace (place_of n (S (3 + (n - 2)))) with (New 3) by by_position.
    replace (place_of n (S (S (3 + (n - 2))))) with (Old (S (n - 2))) by by_position.
    change (sum 4 (fun r => F (New r))) with (F (New 0) + (F (New 1) + (F (New 2) + (F (New 3) + 0))))%Z. lia.
  Qed.
End Places.
