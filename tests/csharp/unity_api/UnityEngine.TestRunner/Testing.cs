using System;

namespace UnityEngine.TestTools
{
    public partial class UnityTestAttribute : Attribute { }
}

namespace NUnit.Framework
{
    public delegate void TestDelegate();

    public partial class TestAttribute : Attribute { }
    public partial class TearDownAttribute : Attribute { }
    public partial class ValuesAttribute : Attribute { public extern ValuesAttribute(object arg1, object arg2); }

    public partial class Assert
    {
        public static extern void IsTrue(bool condition);
        public static extern void IsTrue(bool condition, string message, params object[] args);
        public static extern void IsFalse(bool condition);
        public static extern void AreEqual(object expected, object actual);
        public static extern void AreEqual(double expected, double actual, double delta);
        public static extern TActual Throws<TActual>(TestDelegate code) where TActual : Exception;
    }
}
