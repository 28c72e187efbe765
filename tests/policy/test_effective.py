from django.contrib.auth.models import Group

from govprint.policy.effective import Policy, policy_for
from govprint.policy.models import Rule


def test_the_closest_rule_that_speaks_decides_and_no_wins_a_tie(owner, colleague):
    design, interns = (Group.objects.create(name=name) for name in ("Design", "Interns"))
    assert policy_for(owner) == Policy(color=True, guest_printing=True)

    Rule.objects.create(color=False)
    Rule.objects.create(group=design, color=True)
    Rule.objects.create(group=interns, color=False, guest_printing=False)
    owner.groups.add(design)
    assert (policy_for(owner).color, policy_for(colleague).color) == (True, False)

    owner.groups.add(interns)
    assert policy_for(owner) == Policy(color=False, guest_printing=False)

    Rule.objects.create(person=owner, color=True)
    assert policy_for(owner) == Policy(color=True, guest_printing=False)
