"""What a study's results say together: pooled networks, frontiers, designs and regret."""
